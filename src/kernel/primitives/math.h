/* Arithmetic helpers. */

#define __sim_extreme(a, wins, b) __builtin_choose_expr(__builtin_constant_p((a) + (b)),	\
	(a) wins (b) ? (a) : (b),							\
	({ __auto_type __left = (a); __auto_type __right = (b); __left wins __right ? __left : __right; }))

/* The smaller of two values, each evaluated once. */
#define min(a, b) __sim_extreme(a, <, b)

/* The larger of two values, each evaluated once. */
#define max(a, b) __sim_extreme(a, >, b)

/* The smaller of two values, after both are converted to `type`. */
#define min_t(type, a, b) __sim_extreme((type)(a), <, (type)(b))

/* The larger of two values, after both are converted to `type`. */
#define max_t(type, a, b) __sim_extreme((type)(a), >, (type)(b))

#define min3(a, b, c) min(min(a, b), c)
#define max3(a, b, c) max(max(a, b), c)

/* The smaller of two values, where 0 stands for no limit. */
#define min_not_zero(a, b) ({ __auto_type __first = (a); __auto_type __second = (b);	\
	__first && (!__second || __first < __second) ? __first : __second; })

/* The value, brought into the range from low to high. If the two cross, high wins. */
#define clamp(value, low, high) min(max(value, low), high)
#define clamp_t(type, value, low, high) min_t(type, max_t(type, value, low), high)
#define clamp_val(value, low, high) clamp_t(typeof(value), value, low, high)

#define swap(a, b) do { __auto_type __kept = (a); (a) = (b); (b) = __kept; } while (0)
#define abs(value) ({ __auto_type __signed_value = (value);				\
	sizeof(__signed_value) == 8 ? ((long long)__signed_value < 0 ? -__signed_value : __signed_value) :	\
	((int)__signed_value < 0 ? -__signed_value : __signed_value); })

/* Divides a 64-bit variable in place by a 32-bit value, and gives the remainder. */
#define do_div(variable, divisor) ({ u32 __by = (divisor), __rest = (u64)(variable) % __by;	\
	(variable) = (u64)(variable) / __by; __rest; })
#define div_u64(value, divisor) ((u64)(value) / (u32)(divisor))
#define div64_u64(value, divisor) ((u64)(value) / (u64)(divisor))

/* The base-2 logarithm, rounded down. */
#define ilog2(value) (fls64(value) - 1)

#define check_add_overflow(a, b, result) __builtin_add_overflow(a, b, result)
#define check_sub_overflow(a, b, result) __builtin_sub_overflow(a, b, result)
#define check_mul_overflow(a, b, result) __builtin_mul_overflow(a, b, result)

/* A random number below the limit. Every such number is tried, up to 64 of them. */
static inline u32 get_random_u32_below(u32 limit)
{
	if (limit > 64)
		sim_bound("random numbers", "below 64");
	return limit ? __rt_guess(limit > 64 ? 64 : limit) : 0;
}
#define prandom_u32_max(limit) get_random_u32_below(limit)

/* A random number. Only 0 to 3 are tried. */
static inline u32 get_random_u32(void)
{
	sim_bound("random words", "0 to 3");
	return __rt_guess(4);
}
#define prandom_u32() get_random_u32()
