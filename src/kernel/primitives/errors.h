/* Warnings. */

/* Gives the condition's truth. If it is true, that is a finding. */
#define WARN_ON(condition) ((condition) ? (__sim_fail("warning", "WARN_ON(" #condition ") fires"), 1) : 0)
#define WARN_ON_ONCE(condition) ((condition) ? (__sim_fail("warning", "WARN_ON_ONCE(" #condition ") fires"), 1) : 0)
#define WARN(condition, ...) ((condition) ? (__sim_fail("warning", "WARN(" #condition ") fires"), 1) : 0)
#define WARN_ONCE(condition, ...) WARN(condition)

/* Stops the kernel if the condition is true. That is a finding. */
#define BUG_ON(condition) ((condition) ? __sim_fail("warning", "BUG_ON(" #condition ") fires") : (void)0)
#define BUG() __sim_fail("warning", "BUG() is reached")
#define panic(...) __sim_fail("warning", "panic() is reached")
