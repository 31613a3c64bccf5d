/*
 * Choices. A run takes them from a stack that turns like an odometer, so runs come in the
 * order of their choices and the first to fail is the least.
 *
 * A pick is the scenario's, and means the same on both sides of a patch. A guess stands for
 * something unseen, and belongs to one side. Pinning fixes the picks and leaves guesses free.
 */
u32 choice[MAX_CHOICES];
u32 choice_count[MAX_CHOICES];
u32 is_guess[MAX_CHOICES];
u32 depth;
u32 position;
u32 pins[MAX_CHOICES];
u32 pin_count;
/* The string that names the class of this run's input. */
u32 input_class;
/* Set for a replay. Without it, a tracing build makes the same runs as a search. */
u32 listening;

u32 new_choice(u32 count, u32 guess, u32 site)
{
	u32 value = 0;

	if (depth == MAX_CHOICES)
		rt_fail(site, OUT_OF_CHOICES);
	if (!count)
		rt_discard();
	if (pin_count && !guess) {
		u32 picks = 0;

		for (u32 at = 0; at < depth; at++)
			picks += !is_guess[at];
		if (picks < pin_count) {
			if (pins[picks] >= count)
				rt_discard();
			value = pins[picks];
			count = 0;
		}
	}
	choice[depth] = value;
	choice_count[depth] = count;
	is_guess[depth] = guess;
	position = ++depth;
	return value;
}

inline u32 rt_pick(u32 count, u32 site)
{
	return position < depth ? choice[position++] : new_choice(count, 0, site);
}

u32 rt_guess(u32 count, u32 site)
{
	return position < depth ? choice[position++] : new_choice(count, 1, site);
}

/* Turns the odometer. Returns 0 when every choice has been taken. */
inline u32 rt_next_choices(void)
{
	u32 at = position;

	while (at && ++choice[at - 1] >= choice_count[at - 1])
		at--;
	position = 0;
	return depth = at;
}

inline void rt_discard(void)
{
	status = DISCARDED;
	__rt_stop();
}

inline void rt_class(word name)
{
	input_class = name >> OFFSET_BITS;
}

inline u64 rt_input(word name, u64 value, u32 site)
{
	return rt_tracing() ? __rt_host_input(name, value, site) : value;
}

inline u64 rt_given(word name, u32 index, u64 value)
{
	return rt_tracing() ? __rt_host_given(name, index, value) : value;
}

inline u32 rt_tracing(void)
{
	return TRACING && listening;
}

void rt_outcome(u64 value)
{
	__rt_host_outcome(value);
}

void rt_observe(u64 value, u32 site)
{
	__rt_host_observe(value, site);
}

void rt_transition(u32 from, u32 to, u32 site)
{
	__rt_host_transition(from, to, site);
}

/* Numbers that a scenario hands to the search. */
u32 settings[4];

void rt_setting(u32 which, u32 value)
{
	settings[which & 3] = value;
}
