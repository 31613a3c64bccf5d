/* Messages. Their arguments are evaluated, and nothing is printed. */
#define _printk(...) printk(__VA_ARGS__)
#define printk_deferred(...) printk(__VA_ARGS__)
#define pr_cont(...) printk(__VA_ARGS__)
#define dev_printk(...) printk(__VA_ARGS__)
#define dev_printk_emit(...) printk(__VA_ARGS__)
#define print_hex_dump(...) printk(__VA_ARGS__)
#define trace_printk(...) printk(__VA_ARGS__)

/* `__printed_NAME` gives NAME, NAME_once and NAME_ratelimited: see ../primitives.ts. Here all three always print. */
#define __printed_printk __sim_message
#define __printed_pr_emerg __sim_message
#define __printed_pr_alert __sim_message
#define __printed_pr_crit __sim_message
#define __printed_pr_err __sim_message
#define __printed_pr_warn __sim_message
#define __printed_pr_warning __sim_message
#define __printed_pr_notice __sim_message
#define __printed_pr_info __sim_message
#define __printed_pr_debug __sim_debug
#define __printed_pr_devel __sim_devel
#define __printed_dev_emerg __sim_message
#define __printed_dev_alert __sim_message
#define __printed_dev_crit __sim_message
#define __printed_dev_err __sim_message
#define __printed_dev_warn __sim_message
#define __printed_dev_notice __sim_message
#define __printed_dev_info __sim_message
#define __printed_dev_dbg __sim_debug

/* The kernel compiles a debugging message away, with its arguments, unless it is asked for. */
#define __sim_message_if(wanted, ...) __builtin_choose_expr(wanted, __sim_message(__VA_ARGS__), 0)
#define __sim_devel(...) __sim_message_if(sim_defined(DEBUG), __VA_ARGS__)
#define __sim_debug(...) __sim_message_if(sim_defined(DEBUG) || IS_ENABLED(CONFIG_DYNAMIC_DEBUG), __VA_ARGS__)
#define no_printk(...) 0

#define dump_stack(...) ((void)0)
#define printk_ratelimit() 1
#define net_ratelimit() 1
#define __ratelimit(state) 1
