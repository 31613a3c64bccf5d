/* Uses each intrinsic for threads. Two clerks can both take the one ticket. */
enum ticket { FREE, TAKEN };

static enum ticket ticket;
static int takers, calls, changes;
static bool open;
static struct timer_list bell;

static void take(int clerk)
{
	if (READ_ONCE(ticket) == FREE) {
		WRITE_ONCE(ticket, TAKEN);
		sim_atomic takers++;
	}
}

sim_before(take)(int clerk) { sim_atomic calls++; }
sim_after(take)(int clerk) { sim_note("Clerk %d is done.", clerk); }

static void changed(void *unused)
{
	changes++;
	sim_transition((enum ticket)FREE, ticket);
	sim_state(ticket, "ticket");
}

static void clerk(void *unused)
{
	sim_await(open);
	sim_begin("serving");
	take(sim_thread());
	sim_end("serving");
	sim_yield();
}

static void porter(void *unused)
{
	sim_daemon(true);
	sim_when(takers > 2) sim_fail("crowded", "There are too many takers");
}

static void ring(struct timer_list *timer) { WRITE_ONCE(open, true); }

void sim_main(void)
{
	sim_preemptions(2);
	sim_weak_fairness();
	sim_watch(&ticket, changed, NULL);
	timer_setup(&bell, ring, 0);
	mod_timer(&bell, jiffies + 1);
	sim_advance_clock(1);
	sim_spawn_timer(&bell, "bell");
	sim_spawn(clerk, NULL, "clerk %d", 1);
	sim_spawn(clerk, NULL, "clerk %d", 2);
	sim_spawn(porter, NULL, "porter");
}

void sim_at_rest(void)
{
	sim_check(calls == 2 && changes == 1, "hooks", "A hook or the watcher did not run");
	sim_check(takers == 1, "taken-twice", "%d clerks take the ticket", takers);
}
