/* Division as each architecture supplies it, and random numbers. */

/* Divides a 64-bit variable in place by a 32-bit value, and gives the remainder. */
#define do_div(variable, divisor) ({ u32 __by = (divisor), __rest = (u64)(variable) % __by;	\
	(variable) = (u64)(variable) / __by; __rest; })
#define div_u64(value, divisor) ((u64)(value) / (u32)(divisor))
#define div64_u64(value, divisor) ((u64)(value) / (u64)(divisor))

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
