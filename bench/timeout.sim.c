/*
 * timeout.pml in C, step for step: one shared access or one atomic block for each of its
 * statements. CONFIG_DAS selects the second protocol. CONFIG_PROPERTY selects what is checked.
 */
#define N 2
#define USES 2
#define SCANS 2
enum { IDLE, IN_FLIGHT, COMPLETE };
enum { TWICE, LOST_BETWEEN_SCANS, LOST_IN_HANDLER, NOT_STARTED };
#ifndef CONFIG_PROPERTY
#define CONFIG_PROPERTY TWICE
#endif
#define DAS IS_ENABLED(CONFIG_DAS)
#define WORD(generation, state) ((generation) * 4 + (state))
#define STATE(value) ((value) % 4)
#define GEN(value) ((value) / 4)
#define FLIPPED 128
#define expect(which, condition, name) sim_check(CONFIG_PROPERTY != which || (condition), name, name)

static int word[N], aborted[N], tagged[N], started[N], ended[N], expired_flag[N];
static int on_device[N], in_rcu[N], in_irq[N], claimed[N], overlaps[N], dropped[N];

/* Spin leaves a variable that is never read out of its states. */
#define set_dropped(r, value) (CONFIG_PROPERTY == LOST_IN_HANDLER && (dropped[r] = (value)))

static void end_request(int r)
{
	sim_atomic {
		expect(TWICE, !ended[r], "completed-twice");
		ended[r] = true;
	}
}

static void owner(void *argument)
{
	int r = (long)argument, w;

	sim_daemon(true);
	for (int use = 0; use < USES; use++) {
		tagged[r] = true;
		in_rcu[r] = true;
		w = word[r];
		sim_atomic { word[r] = WORD(GEN(w) + 1, IN_FLIGHT); started[r] = true; }
		expired_flag[r] = false;
		on_device[r] = true;
		in_rcu[r] = false;
		sim_await(ended[r] && !in_irq[r]);
		w = word[r];
		sim_atomic { word[r] = WORD(GEN(w), IDLE); started[r] = ended[r] = false; set_dropped(r, false); }
		tagged[r] = false;
	}
}

static void device(void *argument)
{
	int r = (long)argument, w, won;

	sim_daemon(true);
	for (;;) {
		sim_when(on_device[r]) { on_device[r] = false; in_irq[r] = true; overlaps[r] = claimed[r]; }
		w = DAS ? word[r] : aborted[r];
		sim_atomic {
			won = DAS ? word[r] == WORD(GEN(w), IN_FLIGHT) : w != word[r];
			if (DAS && won)
				word[r] = WORD(GEN(w), COMPLETE);
			if (!won && overlaps[r]) {
				expect(LOST_IN_HANDLER, claimed[r], "completion-lost-in-handler");
				set_dropped(r, true);
			} else {
				expect(LOST_BETWEEN_SCANS, won, "completion-lost-between-scans");
			}
		}
		if (won && !DAS)
			sim_atomic word[r] = WORD(GEN(word[r]), COMPLETE);
		if (won)
			end_request(r);
		sim_atomic in_irq[r] = overlaps[r] = false;
	}
}

static bool mark(int r)
{
	bool live;

	sim_atomic live = tagged[r] && !expired_flag[r];
	if (!live)
		return false;

	int w = word[r];

	if (DAS)
		aborted[r] = w ^ FLIPPED;
	if (STATE(w) != IN_FLIGHT || sim_pick(2))
		return false;
	aborted[r] = w;
	return true;
}

static void terminate(int r)
{
	if (tagged[r])
		sim_atomic {
			claimed[r] = !expired_flag[r] && word[r] == aborted[r] && (CONFIG_PROPERTY == NOT_STARTED || started[r]);
			if (DAS && claimed[r])
				word[r] = WORD(GEN(word[r]), COMPLETE);
			overlaps[r] = overlaps[r] || (claimed[r] && in_irq[r]);
			expect(NOT_STARTED, !claimed[r] || started[r], "timeout-not-started");
		}
	if (!claimed[r])
		return;
	if (!DAS)
		expired_flag[r] = true;
	if (sim_pick(2)) {
		on_device[r] = false;
		sim_when(!in_irq[r]) { claimed[r] = false; set_dropped(r, false); }
		sim_atomic word[r] = WORD(GEN(word[r]), COMPLETE);
		end_request(r);
		return;
	}
	sim_atomic {
		if (DAS)
			word[r] = WORD(GEN(word[r]) + 1, IN_FLIGHT);
		else
			aborted[r] = 0;
		claimed[r] = false;
		expect(LOST_IN_HANDLER, !dropped[r], "completion-lost-in-handler");
	}
	expired_flag[r] = false;
}

static void scanner(void *unused)
{
	for (int scan = 0; scan < SCANS; scan++) {
		bool any = false;

		for (int r = 0; r < N; r++)
			any |= mark(r);
		if (!any)
			continue;
		for (int r = 0; r < N; r++) {
			sim_await(!in_rcu[r]);
			if (!DAS)
				sim_await(!in_irq[r]);
		}
		for (int r = 0; r < N; r++)
			terminate(r);
	}
}

void sim_main(void)
{
	for (int r = 0; r < N; r++) {
		word[r] = DAS ? 0 : WORD(1, IDLE);
		sim_spawn(owner, r, "owner %d", r);
		sim_spawn(device, r, "device %d", r);
	}
	sim_spawn(scanner, NULL, "scanner");
}
