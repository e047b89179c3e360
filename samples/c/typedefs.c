#include "typedefs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUCKETS = 4096 };

struct spelling {
    struct spelling *next;
    char text[];
};

/* Scope n is bindings[n - 1] on top of its outer scope. Scope 0 is empty. */
struct binding {
    const char *name;
    int is_typedef;
    int outer;
};

static struct spelling *spellings[BUCKETS];
static struct binding *bindings;
static int count, capacity, current;

static void *resize(void *memory, size_t size)
{
    memory = realloc(memory, size);
    if (!memory) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

const char *intern(const char *text)
{
    unsigned hash = 0;
    for (const char *c = text; *c; c++)
        hash = hash * 31 + (unsigned char)*c;

    struct spelling **link = &spellings[hash % BUCKETS];
    while (*link && strcmp((*link)->text, text) != 0)
        link = &(*link)->next;
    if (!*link) {
        *link = resize(NULL, sizeof **link + strlen(text) + 1);
        (*link)->next = NULL;
        strcpy((*link)->text, text);
    }
    return (*link)->text;
}

void declare(const char *name, int is_typedef)
{
    /* Most declarations change no answer; leaving them out keeps look-ups short. */
    if (is_type_name(name) == is_typedef)
        return;
    if (count == capacity) {
        capacity = capacity ? 2 * capacity : 64;
        bindings = resize(bindings, (size_t)capacity * sizeof *bindings);
    }
    bindings[count] = (struct binding){name, is_typedef, current};
    current = ++count;
}

int is_type_name(const char *name)
{
    for (int scope = current; scope > 0; scope = bindings[scope - 1].outer)
        if (bindings[scope - 1].name == name)
            return bindings[scope - 1].is_typedef;
    return 0;
}

int current_scope(void)
{
    return current;
}

void enter_scope(int scope)
{
    if (scope != NO_SCOPE)
        current = scope;
}
