/*
 * The engine's runtime is C, compiled by the same front end and linked into every program.
 * Here a pointer is a plain address in WebAssembly memory; a `word` is a pointer of the program.
 * THREADED, TRACING, WEAK and PROGRAM_BITS are set for each build, and layout.ts gives the rest.
 */
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
#if PROGRAM_BITS == 64
typedef u64 word;
#else
typedef u32 word;
#endif

#define OFFSET_BITS (PROGRAM_BITS - OBJECT_BITS)
#define OFFSET_MASK (((word)1 << OFFSET_BITS) - 1)

enum order { PLAIN, ONCE, ACQUIRE, RELEASE, FULL, NO_RETURN };
enum operation { EXCHANGE, COMPARE_EXCHANGE, ADD, AND, OR, XOR, ADD_UNLESS, OR_UNLESS, NO_UPDATE };

struct object {
	u32 base;
	u32 fast; /* the size, or 0 while some of its bytes may have no value */
	u32 size;
	u32 flags;
};
/* The flags from PINNED up are a count: see heap.c. */
enum { ON_HEAP = 1, FREED = 2, TRACKED = 4, PINNED = 8 };

struct heap {
	u32 top;
	u32 next_object;
};

struct header {
	struct heap heap;
	u32 threads;
	/* A bit for each thread that another has halted. */
	u32 halted;
};

/* What seldom changes has the first chunk to itself. Saved frames follow the rest. */
struct thread {
	u32 state;
	u32 daemon;
	u64 function;
	u64 argument;
	struct heap heap;
	u32 saved; /* bytes of saved frames */
	u32 locks;
	u32 sections;
	u32 sp;
	u32 next_local;
	u32 frames[1];
};

#define objects ((struct object *)OBJECTS)
#define header ((struct header *)DATA)
#define marks ((u8 *)MARKS)
#define shadow(address) ((u8 *)((address) + (SHADOW - STATE)))
#define thread_at(index) ((struct thread *)(THREADS + (index) * THREAD_SIZE))
#define SAVE_OFFSET (sizeof(struct thread) - sizeof(u32))
#define STACK_OFFSET 0x1000
#define ARENA_OFFSET 0x3000
#define ARENA_OBJECTS 32

u32 status;
u32 reason;
u32 failed_site;
u32 detail[3];
int fuel;
u32 full_fuel;
/* The running thread, or MAIN. */
u32 self;
u32 sp;
u32 stack_end;
u32 next_local;
u32 locals_end;
u32 atomic_depth;

/* Returns from every caller, up to the one that entered the program. */
void __rt_stop(void);
/* Saves the thread's frames and stops. Returns when the thread is resumed. */
void __rt_suspend(void);
void __rt_copy(u32 to, u32 from, u32 size);
void __rt_fill(u32 to, u32 byte, u32 size);

void __rt_entry_initialise(void);
void __rt_entry_sim_setup(void);
void __rt_entry_sim_main(void);
void __rt_entry_sim_at_rest(void);
void __rt_entry___sim_finish(void);
void __rt_entry___sim_thread(word function, word argument);
void __rt_entry___sim_watcher(u32 index);

u32 __rt_host_failed(void);
void __rt_host_turn_failed(u32 node, u32 thread);
void __rt_host_at_rest(u32 node);
void __rt_host_frames_overflowed(void);
/* Makes memory at least this large, and returns its size. */
u32 __rt_host_grow(u32 size);
u32 __rt_host_claim(u32 unit);
void __rt_host_outcome(u64 value);
void __rt_host_observe(u64 value, u32 site);
void __rt_host_transition(u32 from, u32 to, u32 site);
u64 __rt_host_input(u64 name, u64 value, u32 site);
u64 __rt_host_given(u64 name, u32 index, u64 value);
/* `age` counts the newer writes that a read did not see. */
void __rt_host_access(u32 site, u32 kind, u64 pointer, u32 size, u64 value, u64 before, u32 age);
void __rt_host_lock(u32 site, u64 pointer, u32 taken);
void __rt_host_fence(u32 site, u32 kind);

inline void rt_fail(u32 site, u32 why)
{
	status = FAILED;
	reason = why;
	failed_site = site;
	__rt_stop();
}

/* Among threads, these functions are too large to be worth a copy in every caller. */
#if THREADED
#define inline_if_alone
#else
#define inline_if_alone inline
#endif

#if !THREADED
/* With one thread, no state is stored and nothing is shared. */
#define changed(address, size) ((void)0)
#define notify(address, size, site) ((void)0)
#define leave_frame(frame, size, site) ((void)0)
#define overwrite(address, size, site) ((void)0)
#define wait_point() ((void)0)
#define hold(address, site) ((void)0)
#define release(address) ((void)0)
#endif
