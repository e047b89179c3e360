/* Which names stand for types at the current point of the program.
 *
 * A scope is a number that stands for all the declarations visible at some moment.
 * Scopes never change once made, so closing a block is returning to an earlier one,
 * and error recovery cannot leave a push without its pop.
 */
#ifndef TYPEDEFS_H
#define TYPEDEFS_H

enum { NO_SCOPE = -1 };

/* The one lasting copy of this spelling. The functions below take only such copies. */
const char *intern(const char *text);

void declare(const char *name, int is_typedef);
int is_type_name(const char *name);

int current_scope(void);

/* Does nothing for NO_SCOPE. */
void enter_scope(int scope);

#endif
