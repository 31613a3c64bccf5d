/* Doubly linked lists. None of this is atomic: the caller excludes other threads. */
struct list_head { struct list_head *next, *prev; };

#define LIST_HEAD_INIT(name) { &(name), &(name) }
#define LIST_HEAD(name) struct list_head name = LIST_HEAD_INIT(name)

/* Following a pointer of a deleted entry is a finding. */
#define LIST_POISON1 ((void *)0x100)
#define LIST_POISON2 ((void *)0x122)

static inline void INIT_LIST_HEAD(struct list_head *list)
{
	WRITE_ONCE(list->next, list);
	WRITE_ONCE(list->prev, list);
}

/* Puts the chain from `first` to `last` between two neighbours. Lockless readers see it last. */
static inline void __sim_list_link(struct list_head *before, struct list_head *first, struct list_head *last, struct list_head *after)
{
	after->prev = last;
	last->next = after;
	first->prev = before;
	WRITE_ONCE(before->next, first);
}

static inline void __sim_list_unlink(struct list_head *entry)
{
	struct list_head *before = entry->prev, *after = entry->next;

	if (after == LIST_POISON1 || before == LIST_POISON2)
		__sim_fail("bad-access", "A list entry is deleted twice");
	after->prev = before;
	WRITE_ONCE(before->next, after);
}

static inline void __sim_list_insert(struct list_head *before, struct list_head *entry, struct list_head *after)
{
	if (entry == before || entry == after)
		__sim_fail("bad-access", "A list entry is added twice");
	__sim_list_link(before, entry, entry, after);
}

/* Adds an entry at the front. */
static inline void list_add(struct list_head *entry, struct list_head *head)
{
	__sim_list_insert(head, entry, head->next);
}

/* Adds an entry at the back. */
static inline void list_add_tail(struct list_head *entry, struct list_head *head)
{
	__sim_list_insert(head->prev, entry, head);
}

/* Takes an entry off its list and poisons it, so list_empty() on the entry is false. */
static inline void list_del(struct list_head *entry)
{
	__sim_list_unlink(entry);
	entry->next = LIST_POISON1;
	entry->prev = LIST_POISON2;
}

/* Takes an entry off its list, and leaves it an empty list. */
static inline void list_del_init(struct list_head *entry)
{
	__sim_list_unlink(entry);
	INIT_LIST_HEAD(entry);
}

/* As list_del_init(), as a release that list_empty_careful() pairs with. */
static inline void list_del_init_careful(struct list_head *entry)
{
	__sim_list_unlink(entry);
	WRITE_ONCE(entry->prev, entry);
	smp_store_release(&entry->next, entry);
}

static inline void list_move(struct list_head *entry, struct list_head *head)
{
	__sim_list_unlink(entry);
	list_add(entry, head);
}

static inline void list_move_tail(struct list_head *entry, struct list_head *head)
{
	__sim_list_unlink(entry);
	list_add_tail(entry, head);
}

/* Whether a list is empty, by one marked read. It orders nothing. */
static inline int list_empty(const struct list_head *head)
{
	return READ_ONCE(head->next) == head;
}

/* Whether a list is empty and no deletion from it is half done. It is an acquire. */
static inline int list_empty_careful(const struct list_head *head)
{
	return smp_load_acquire(&head->next) == head && READ_ONCE(head->prev) == head;
}

#define list_is_head(entry, head) ((entry) == (head))
#define list_is_first(entry, head) ((entry)->prev == (head))
#define list_is_last(entry, head) ((entry)->next == (head))

static inline int list_is_singular(const struct list_head *head)
{
	return !list_empty(head) && head->next == head->prev;
}

/* Puts all of `list` at the front of `head`. `list` itself is left stale. */
static inline void list_splice(const struct list_head *list, struct list_head *head)
{
	if (!list_empty(list))
		__sim_list_link(head, list->next, list->prev, head->next);
}

/* Puts all of `list` at the back of `head`. `list` itself is left stale. */
static inline void list_splice_tail(const struct list_head *list, struct list_head *head)
{
	if (!list_empty(list))
		__sim_list_link(head->prev, list->next, list->prev, head);
}

static inline void list_splice_init(struct list_head *list, struct list_head *head)
{
	if (list_empty(list))
		return;
	__sim_list_link(head, list->next, list->prev, head->next);
	INIT_LIST_HEAD(list);
}

static inline void list_splice_tail_init(struct list_head *list, struct list_head *head)
{
	if (list_empty(list))
		return;
	__sim_list_link(head->prev, list->next, list->prev, head);
	INIT_LIST_HEAD(list);
}

#define list_entry(pointer, type, member) container_of(pointer, type, member)
#define list_first_entry(head, type, member) list_entry((head)->next, type, member)
#define list_last_entry(head, type, member) list_entry((head)->prev, type, member)
#define list_first_entry_or_null(head, type, member) ({				\
	struct list_head *__head = (head), *__first = READ_ONCE(__head->next);	\
	__first == __head ? (type *)NULL : list_entry(__first, type, member); })
#define list_next_entry(entry, member) list_entry((entry)->member.next, typeof(*(entry)), member)
#define list_prev_entry(entry, member) list_entry((entry)->member.prev, typeof(*(entry)), member)
#define list_entry_is_head(entry, head, member) (&(entry)->member == (head))

#define __sim_list_walk(entry, from, way, head, member)					\
	for (entry = list_entry((from)->way, typeof(*entry), member); &entry->member != (head);	\
	     entry = list_entry(entry->member.way, typeof(*entry), member))
#define __sim_list_walk_safe(entry, ahead, way, head, member)				\
	for (entry = list_entry((head)->way, typeof(*entry), member);			\
	     ahead = list_entry(entry->member.way, typeof(*entry), member), &entry->member != (head); entry = ahead)

#define list_for_each(at, head) for (at = (head)->next; at != (head); at = at->next)
#define list_for_each_safe(at, ahead, head) for (at = (head)->next; ahead = at->next, at != (head); at = ahead)

/* Visits each entry. The body may not delete it. */
#define list_for_each_entry(entry, head, member) __sim_list_walk(entry, head, next, head, member)
#define list_for_each_entry_reverse(entry, head, member) __sim_list_walk(entry, head, prev, head, member)
#define list_for_each_entry_continue(entry, head, member) __sim_list_walk(entry, &entry->member, next, head, member)

/* Visits each entry. The body may delete that entry, but no other. */
#define list_for_each_entry_safe(entry, ahead, head, member) __sim_list_walk_safe(entry, ahead, next, head, member)
#define list_for_each_entry_safe_reverse(entry, ahead, head, member) __sim_list_walk_safe(entry, ahead, prev, head, member)

static inline void __sim_list_publish(struct list_head *before, struct list_head *entry, struct list_head *after)
{
	entry->next = after;
	entry->prev = before;
	rcu_assign_pointer(before->next, entry);
	after->prev = entry;
}

/* Adds an entry, as a release, so that readers under RCU may walk the list meanwhile. */
#define list_add_rcu(entry, head) __sim_list_publish(head, entry, (head)->next)
#define list_add_tail_rcu(entry, head) __sim_list_publish((head)->prev, entry, head)

/* Takes an entry off its list. Readers may go on through it until a grace period has passed. */
static inline void list_del_rcu(struct list_head *entry)
{
	__sim_list_unlink(entry);
	entry->prev = LIST_POISON2;
}

#define list_entry_rcu(pointer, type, member) list_entry(READ_ONCE(pointer), type, member)
#define list_for_each_entry_rcu(entry, head, member, ...)					\
	for (entry = list_entry_rcu((head)->next, typeof(*entry), member); &entry->member != (head);	\
	     entry = list_entry_rcu(entry->member.next, typeof(*entry), member))
