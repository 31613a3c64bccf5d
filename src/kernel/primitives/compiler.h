/* The compiler's annotations, and the kernel's words for them. None of them changes a run. */
#define __KERNEL__ 1
#define __GNUC__ 12
#define __STDC_VERSION__ 201112L
#define __LITTLE_ENDIAN 1234
#define __LITTLE_ENDIAN_BITFIELD
#define __CHAR_BIT__ 8
#define __FILE__ "file"
#define KBUILD_MODNAME "module"
#define _RET_IP_ 0UL
#define _THIS_IP_ 0UL
#define CONFIG_SMP 1
#if __SIZEOF_LONG__ == 8
#define CONFIG_64BIT 1
#endif

#define __always_inline inline
#define __packed __attribute__((packed))
#define __aligned(bytes) __attribute__((aligned(bytes)))
#define __cleanup(function) __attribute__((cleanup(function)))
#define noinline
#define noinline_for_stack
#define notrace
#define noinstr
#define asmlinkage
#define __init
#define __exit
#define __initdata
#define __initconst
#define __ref
#define __sched
#define __weak
#define __cold
#define __pure
#define __attribute_const__
#define __must_check
#define __maybe_unused
#define __always_unused
#define __used
#define __visible
#define __noreturn
#define __malloc
#define __flatten
#define __deprecated
#define __nonstring
#define __user
#define __kernel
#define __iomem
#define __percpu
#define __rcu
#define __private
#define __force
#define __bitwise
#define __nocast
#define __safe
#define __read_mostly
#define __ro_after_init
#define __randomize_layout
#define __no_randomize_layout
#define __designated_init
#define __latent_entropy
#define __no_kcsan
#define __no_sanitize_address
#define __no_kasan_or_inline
#define __data_racy
#define __cacheline_aligned
#define __cacheline_aligned_in_smp
#define ____cacheline_aligned
#define ____cacheline_aligned_in_smp
#define ____cacheline_internodealigned_in_smp
#define __acquires(...)
#define __releases(...)
#define __must_hold(...)
#define __cond_acquires(...)
#define __cond_releases(...)
#define __acquires_shared(...)
#define __releases_shared(...)
#define __cond_acquires_shared(...)
#define __must_hold_shared(...)
#define __must_not_hold(...)
#define __guarded_by(...)
#define __pt_guarded_by(...)
#define __context_unsafe(...)
#define __no_context_analysis
#define __counted_by_ptr(...)
#define __printf(...)
#define __scanf(...)
#define __section(...)
#define __alloc_size(...)
#define __realloc_size(...)
#define __counted_by(...)
#define EXPORT_SYMBOL(...)
#define EXPORT_SYMBOL_GPL(...)
#define __acquire(context) ((void)0)
#define __release(context) ((void)0)
#define __acquire_shared(context) ((void)0)
#define __release_shared(context) ((void)0)
#define context_unsafe(...) ({ __VA_ARGS__; })
#define auto __auto_type
#define fallthrough ((void)0)
#define prefetch(address) ((void)0)
#define prefetchw(address) ((void)0)
#define uninitialized_var(name) name = 0

/* Checked when the kernel is built, not when it runs. */
#define BUILD_BUG_ON(condition) ((void)0)
#define BUILD_BUG_ON_MSG(condition, message) ((void)0)
#define BUILD_BUG_ON_INVALID(expression) ((void)0)
#define BUILD_BUG_ON_NOT_POWER_OF_2(value) ((void)0)
#define BUILD_BUG_ON_ZERO(condition) 0
#define static_assert(...) _Static_assert(1, "")
#define compiletime_assert(condition, message) ((void)0)
#define typecheck(type, value) 1

/* A hint to the branch predictor. Its value is the condition's truth. */
#define likely(condition) (!!(condition))
#define unlikely(condition) (!!(condition))

/* Stops the compiler from moving accesses across it. It does not order what other CPUs see. */
#define barrier() ((void)0)

/* Marks a race as intended. The access itself is a plain one. */
#define data_race(expression) (expression)

#define typeof_member(type, member) typeof(((type *)0)->member)
#define unreachable() __builtin_unreachable()
#define __same_type(a, b) __builtin_types_compatible_p(typeof(a), typeof(b))
#define __is_constexpr(value) __builtin_constant_p(value)
#define __stringify(...) __sim_quote(__VA_ARGS__)
#define __sim_quote(...) #__VA_ARGS__
#define __PASTE(a, b) __sim_paste(a, b)
#define __sim_paste(a, b) a##b
#define __UNIQUE_ID(prefix) __PASTE(__unique_##prefix, __COUNTER__)

/* The offset of a member in its struct, in bytes. */
#define offsetof(type, member) ((unsigned long)&((type *)0)->member)
#define __builtin_offsetof(type, member) offsetof(type, member)

/* The struct that holds the member which `pointer` points at. */
#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

/* The number of elements of an array. */
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define sizeof_field(type, member) sizeof(((type *)0)->member)

/* 1 if the option is set to 1. Every option but CONFIG_SMP is off unless a scenario or the user sets it. */
#define IS_ENABLED(option) __sim_is_one(option)
#define IS_BUILTIN(option) __sim_is_one(option)
#define IS_REACHABLE(option) __sim_is_one(option)
#define IS_MODULE(option) 0
#define __sim_is_one(value) __sim_is_marked(__sim_one_##value)
#define __sim_one_1 1, 1
#define __sim_is_marked(...) __sim_second(__VA_ARGS__, 0, 0)
#define __sim_second(first, second, ...) second
