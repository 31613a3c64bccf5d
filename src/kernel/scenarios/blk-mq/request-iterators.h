/*
 * A driver's walk over the requests of its tag set. It must meet each request that is in flight
 * all along, and none twice. Where requests are reference counted, none is freed under it.
 */
struct walk {
	bool cancels;
	bool met[MAX_TAGS];
};

static void check_held(struct life *life, unsigned int uses)
{
	if (sim_wants(sim_has_member(struct request, ref), "iterator-after-free"))
		sim_check(has_tag(life) && life->uses == uses, "iterator-after-free",
			  "The iterator's callback runs on %o after its tag was freed", life->rq);
}

static void meet(struct request *rq, struct walk *walk)
{
	struct life *life = life_of(rq);
	bool taken = false;
	unsigned int uses;

	sim_atomic {
		sim_note("The iterator's callback is called on %o.", rq);
		sim_check(!walk->met[life - __lives], "iterator-visits-twice", "One walk over the tag set meets %o twice", rq);
		check_held(life, life->uses);
		walk->met[life - __lives] = true;
		uses = life->uses;
	}
	sim_atomic {
		check_held(life, uses);
		if (walk->cancels && life->on_device) {
			sim_note("The driver cancels %o.", rq);
			take_from_device(life);
			taken = true;
		}
	}
	if (taken)
		complete_taken(life);
}

/* Callbacks gained a result in 5.0. */
#if sim_parameter_is(blk_mq_tagset_busy_iter, 1, void (*)(struct request *, void *, bool))
#define visit meet
#else
static bool visit(struct request *rq, void *walk)
{
	meet(rq, walk);
	return true;
}
#endif

static void iterate(void *cancels)
{
#if HAS_TREE
	struct walk walk = { .cancels = cancels };
	unsigned int uses[MAX_TAGS] = {};

	sim_atomic
		for_each_life(life)
			uses[life - __lives] = life->on_device ? life->uses : 0;
	blk_mq_tagset_busy_iter(&set, (void *)visit, &walk);
	sim_atomic
		for_each_life(life)
			sim_check(walk.met[life - __lives] || !life->on_device || life->uses != uses[life - __lives],
				  "iterator-misses-request", "A walk over the tag set misses %o, which is in flight all along", life->rq);
#endif
}
