/* The error's place, which is the same whichever generator made the parser.  */
#ifndef ERROR_PLACE_H
#define ERROR_PLACE_H

#include "simulation.h"

/* Closes the finished constructs.  */
static void find_place(struct facts *error) {
  struct trial *stack = &error->closed;
  int production, idle = 0;
  branch(stack, &error->before);
  while ((production = closing[state_at(error, stack, stack->height)]) != 0) {
    long floor = stack->floor;
    int reduced = reduce(error, stack, production);
    idle = stack->floor < floor ? 0 : idle + 1;
    if (!reduced || idle > MOST_IDLE_STEPS) {
      stack->height = -1;
      return;
    }
  }
}

static int peek_closed(const void *known, long depth) {
  const struct facts *error = MERR_CAST(const struct facts *, known);
  return CORE_OF(state_at(error, &error->closed, error->closed.height - depth));
}

#endif
