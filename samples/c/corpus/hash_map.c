typedef unsigned long size_t;

extern void *calloc(size_t, size_t);
extern void free(void *);
extern int strcmp(const char *, const char *);

typedef struct entry entry;
typedef void (*visitor)(const char *key, void *value, void *context);

struct entry {
    const char *key;
    void *value;
    entry *next;
};

typedef struct {
    entry **buckets;
    size_t size, used;
} map;

static inline size_t hash(register const char *key)
{
    size_t sum = 5381UL;
    while (*key != '\0')
        sum = (sum << 5) + sum + (unsigned char)*key++;
    return sum;
}

static entry **find(const map *table, const char *key)
{
    entry **link = &table->buckets[hash(key) % table->size];
    for (; *link && strcmp((*link)->key, key); link = &(*link)->next)
        ;
    return link;
}

static _Bool grow(map *table)
{
    map bigger = {0, table->size ? table->size * 2 : 16, table->used};
    if (!(bigger.buckets = calloc(bigger.size, sizeof(entry *))))
        return 0;
    for (size_t i = 0; i < table->size; ++i) {
        entry *item = table->buckets[i], *rest;
        while (item) {
            rest = item->next;
            item->next = (void *)0;
            *find(&bigger, item->key) = item;
            item = rest;
        }
    }
    free(table->buckets);
    *table = bigger;
    return 1;
}

int map_put(map *table, const char *key, void *value)
{
    if (table->used >= table->size / 2 && !grow(table))
        goto failed;
    entry **link = find(table, key);
    if (*link == 0) {
        *link = calloc(1, sizeof **link);
        if (!*link)
            goto failed;
        **link = (entry){.key = key};
        table->used++;
    }
    (*link)->value = value;
    return 0;
failed:
    return -1;
}

void map_each(const map *table, visitor visit, void *context)
{
    for (size_t i = table->size; i-- > 0;)
        for (const entry *item = table->buckets[i]; item; item = item->next)
            (*visit)(item->key, item->value, context);
}
