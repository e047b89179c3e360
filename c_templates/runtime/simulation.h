/* Running tokens through the parser's tables, with no action and no change to its stack.  */
#ifndef SIMULATION_H
#define SIMULATION_H

#include "facts.h"
#include "parser_tables.h"

/* -1 where the stack has no such slot.  */
static int state_at(const struct facts *error, const struct trial *stack, long slot) {
  while (stack && slot < stack->floor)
    stack = stack->under;
  if (stack)
    return stack->own[slot - stack->floor];
  if (slot < 0 || slot > error->real_height)
    return -1;
  return error->at(error->real, error->real_height - slot);
}

MERR_UNUSED static void branch(struct trial *stack, const struct trial *under) {
  stack->under = under;
  stack->height = under->height;
  stack->floor = under->height + 1;
}

static int push(struct trial *stack, int state) {
  if (stack->height + 1 - stack->floor >= 2 * KEPT)
    return 0;
  stack->own[++stack->height - stack->floor] = state;
  return 1;
}

static int reduce(struct facts *error, struct trial *stack, int production) {
  int state;
  stack->height -= cell(error->log, T_LENGTH, production);
  if (stack->floor > stack->height)
    stack->floor = stack->height + 1;
  state = state_at(error, stack, stack->height);
  return --error->budget > 0 && state >= 0 && push(stack, go_to(error->log, state, production));
}

/* One action of the parser: 1 for a shift, 0 for a reduction, -1 for an error.  */
static int move(struct facts *error, struct trial *stack, int key) {
  int next = action(error->log, state_at(error, stack, stack->height), key);
  if (next > 0)
    return push(stack, next) ? 1 : -1;
  return next < 0 && reduce(error, stack, -next) ? 0 : -1;
}

MERR_UNUSED static int feed(struct facts *error, struct trial *stack, int key) {
  int moved;
  do
    moved = move(error, stack, key);
  while (!moved);
  return moved > 0;
}
#if HAS_HISTORY

/* The stack as it was before the token that lies so far before the offending one.  */
static int replay(struct facts *error, struct trial *stack, int back) {
  const struct snapshot *from = error->from;
  long depth = from->height < KEPT ? from->height : KEPT - 1;
  long floor = from->height - depth;
  int next = MERR_CAST(int, error->log->count - 1 - from->count);
  stack->under = MERR_NULL;
  stack->floor = floor;
  for (stack->height = floor - 1; depth >= 0; depth--)
    push(stack, from->top_down[depth]);
  /* Below the snapshot the real stack serves, but only as long as nothing was written there.  */
  for (; next > back; next--) {
    int key = noted(error, next)->key;
    if (!key || !feed(error, stack, key) || stack->floor < floor)
      return 0;
  }
  return 1;
}

static int leads_to_the_real_stack(struct facts *error) {
  struct trial stack;
  long floor = error->before.floor;
  branch(&stack, &error->before);
  do {
    long slot = stack.height;
    if (slot != error->real_height)
      continue;
    while (slot >= floor && state_at(error, &stack, slot) == state_at(error, MERR_NULL, slot))
      slot--;
    if (slot < floor)
      return 1;
  } while (!move(error, &stack, noted(error, 0)->key) && stack.floor >= floor);
  return 0;
}

/* Finds the stack as it was before the offending token, from the older snapshot if it can.  */
static int recall(struct facts *error) {
  const struct notes *log = error->log;
  int age;
  for (age = 1; age >= 0; age--) {
    const struct snapshot *from = error->from = &log->snapshots[log->newer ^ age];
    if (from->height >= 0 && replay(error, &error->before, 0) && leads_to_the_real_stack(error)) {
      int known = MERR_CAST(int, log->count - 1 - from->count);
      error->known = known < HISTORY ? known : MERR_CAST(int, HISTORY);
      error->whole = log->whole && !from->count && known <= HISTORY;
      return 1;
    }
  }
  return 0;
}
#endif

/* The stack as it was so many tokens before the offending one.  */
MERR_UNUSED static int go_back(struct facts *error, struct trial *stack, int back) {
  branch(stack, &error->before);
#if HAS_HISTORY
  return !back || replay(error, stack, back);
#else
  return !back;
#endif
}

/* Does the parser get past the error with this word put in so far back, `instead` of so many?  */
MERR_UNUSED static int passes(struct facts *error, int back, int put_in, int instead) {
  struct trial stack;
  struct seen token;
  if (!go_back(error, &stack, back) || !feed(error, &stack, words[put_in].key))
    return 0;
  for (back -= instead; back >= 0; back--)
    if (!feed(error, &stack, words[look_back(error, back, &token)].key))
      return 0;
  return 1;
}

#endif
