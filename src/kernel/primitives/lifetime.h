/*
 * What may not outlive an object, and what may not be left behind. The engine counts the locks,
 * timers and work items that are active in each object. Each count changes in the same step as the
 * object's own bytes, so the search orders it against a free.
 */
#define __sim_set_pending(item, was, is) ({							\
	int __change = !!(is) - !!(was);							\
	if (__change > 0)									\
		__sim_show("pin", item, "%o is pending", item);					\
	if (__change < 0)									\
		__sim_show("unpin", item);							\
	if (__change)										\
		__rt_pin(item, __change); })

/*
 * Objects that were freed on a list, each with the node before its own. Code may free a whole list
 * that way and then drop its head, so it is a fault only if the node still leads there in the end.
 */
static struct {
	const struct list_head *before;
	const void *freed;
	unsigned int size;
} __sim_unlinked[4];

#define __sim_dangles(link) (__rt_room((link).before) >= sizeof(void *) && (unsigned long)(link).before->next - (unsigned long)(link).freed < (link).size)

/* Called in the same step as the free of an object of this size. */
static inline void __sim_check_freed(const void *object, unsigned int size)
{
	const struct list_head *before = __rt_chained_from(object, size);

	if (__rt_pins(object))
		__sim_fail("freed-while-active", "An object is freed while %H.%L", object, object);
	if (!before)
		return;
	for (unsigned int at = 0; at < ARRAY_SIZE(__sim_unlinked); at++)
		sim_atomic
			if (!__sim_dangles(__sim_unlinked[at])) {
				__sim_unlinked[at].before = before;
				__sim_unlinked[at].freed = object;
				__sim_unlinked[at].size = size;
				return;
			}
}

/* The engine calls this when a run has ended well. */
void __sim_finish(void)
{
	const void *lost;

	for (unsigned int at = 0; at < ARRAY_SIZE(__sim_unlinked) && __sim_unlinked[at].before; at++)
		if (__sim_dangles(__sim_unlinked[at]))
			__sim_fail("freed-while-active", "An object is freed while it is on a list, which still leads to it from %o.%L",
				   __sim_unlinked[at].before, __sim_unlinked[at].freed);
	__sim_check_order();
	if (__SIM_WHOLE_RUN && (lost = __rt_lost()))
		__sim_fail("leak", "An object of %d bytes is never freed, and nothing points to it any more.%L", __rt_room(lost), lost);
}
