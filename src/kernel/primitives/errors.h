/* Warnings, messages and error codes. */

/* Gives the condition's truth. If it is true, that is a finding. */
#define WARN_ON(condition) ((condition) ? (__sim_fail("warning", "WARN_ON(" #condition ") fires"), 1) : 0)
#define WARN_ON_ONCE(condition) ((condition) ? (__sim_fail("warning", "WARN_ON_ONCE(" #condition ") fires"), 1) : 0)
#define WARN(condition, ...) ((condition) ? (__sim_fail("warning", "WARN(" #condition ") fires"), 1) : 0)
#define WARN_ONCE(condition, ...) WARN(condition)

/* Stops the kernel if the condition is true. That is a finding. */
#define BUG_ON(condition) ((condition) ? __sim_fail("warning", "BUG_ON(" #condition ") fires") : (void)0)
#define BUG() __sim_fail("warning", "BUG() is reached")
#define panic(...) __sim_fail("warning", "panic() is reached")

/* Messages are dropped, and their arguments are not evaluated. */
#define printk(...) ((void)0)
#define printk_once(...) ((void)0)
#define printk_ratelimited(...) ((void)0)
#define pr_emerg(...) ((void)0)
#define pr_crit(...) ((void)0)
#define pr_err(...) ((void)0)
#define pr_warn(...) ((void)0)
#define pr_notice(...) ((void)0)
#define pr_info(...) ((void)0)
#define pr_cont(...) ((void)0)
#define pr_debug(...) ((void)0)
#define pr_err_once(...) ((void)0)
#define pr_warn_once(...) ((void)0)
#define pr_info_once(...) ((void)0)
#define pr_err_ratelimited(...) ((void)0)
#define pr_warn_ratelimited(...) ((void)0)
#define dev_err(...) ((void)0)
#define dev_warn(...) ((void)0)
#define dev_info(...) ((void)0)
#define dev_dbg(...) ((void)0)
#define dump_stack(...) ((void)0)

#define EPERM 1
#define ENOENT 2
#define EINTR 4
#define EIO 5
#define ENXIO 6
#define E2BIG 7
#define EAGAIN 11
#define EWOULDBLOCK 11
#define ENOMEM 12
#define EACCES 13
#define EFAULT 14
#define EBUSY 16
#define EEXIST 17
#define EXDEV 18
#define ENODEV 19
#define EINVAL 22
#define ENOSPC 28
#define ERANGE 34
#define ENOSYS 38
#define ENODATA 61
#define ETIME 62
#define ENOLINK 67
#define EOVERFLOW 75
#define EOPNOTSUPP 95
#define ETIMEDOUT 110
#define ERESTARTSYS 512

/* An error code, from -4095 to -1, carried in a pointer. */
#define ERR_PTR(error) ((void *)(long)(error))
#define PTR_ERR(pointer) ((long)(pointer))
#define IS_ERR(pointer) ((unsigned long)(pointer) > 0UL - 4096)
#define IS_ERR_OR_NULL(pointer) ((unsigned long)(pointer) + 4095 < 4096)
