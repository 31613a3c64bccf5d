/* Uses each intrinsic for inputs and drawings. The rounding is wrong from 5 up. */
#pragma sim memory sc
#define CONFIG_ROUNDING 1
#define SIM_APPLIES sim_defined(round_to_pair)

struct box { int count; };

#ifdef SIM_STAND_IN
static int spare(void) { return 0; }
#endif

static int round_to_pair(struct box *box)
{
	return box->count < 5 ? (box->count + 1) & ~1 : box->count + spare();
}

static struct box *box;

void sim_setup(void)
{
	box = sim_alloc(sizeof(*box));
	sim_name(box, "box");
	sim_trace_from_here();
}

void sim_main(void)
{
	unsigned long map = sim_one_of("map", 1, 6);
	bool quiet = sim_flag("quiet");

	box->count = sim_choose("count", 0, 7);
	sim_assume(box->count != 2 + sim_pick(1));
	sim_input("twice", 2 * box->count);
	sim_optional_input("never", 0);
	sim_input_bits("bits", &map, 3);
	sim_case("any");
	sim_assumption("a box holds little");
	sim_bound("counts", "up to 7");
	if (!sim_has_member(struct box, count) || sim_arity(round_to_pair) != 1 ||
	    !sim_parameter_is(round_to_pair, 0, struct box *) || sim_mentions(elsewhere) ||
	    !sim_compiles(box->count))
		sim_unsupported("a query gave the wrong answer");
	sim_view("size", 3);
	sim_view_list("expected", 0);
	sim_view_text("expected", "an even number");
	if (!quiet && sim_tracing())
		sim_note("%o holds %d.", box, box->count);
	sim_event("visit", 0);
	sim_check(round_to_pair(box) % 2 == 0, "odd-result", "%d stays odd", box->count);
}
