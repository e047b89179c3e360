typedef long time;
typedef int priority;
typedef struct task task;
typedef int action(task *, time);

struct task {
    time time;
    priority priority;
    action *run;
    void (*cleanup[2])(struct task *);
    task *later;
};

void qsort(void *, unsigned long, unsigned long, int (*)(const void *, const void *));
void (*signal(int, void (*)(int)))(int);
int measure(int(time), char *const *volatile names);

static task *queue;
static action idle;

static int idle(task *task, time now)
{
    task->time = now + 1;
    return task->priority;
}

static int compare(const task *left, const task *right)
{
    enum { earlier = -1, same, later } order = same;
    if (left->time != right->time)
        if (left->time < right->time)
            order = earlier;
        else
            order = later;
    return order;
}

void sort(task tasks[], unsigned count)
{
    qsort(tasks, count, sizeof(task), (int (*)(const void *, const void *))compare);
}

static action *(choose)(priority priority)
{
    return priority < 0 || !queue ? &idle : queue->run;
}

time run_until(time limit)
{
    time now = 0;
    for (task *task = queue; task; task = task->later) {
        if (task->time > limit)
            continue;
        now += choose(task->priority)(task, now);
    }
    task *first = queue;
    {
        long time = now;
        time *= 2;
        typedef unsigned priority;
        now = (priority)time;
    }
    time spare = limit - now;
    if (first && first->cleanup[0])
        first->cleanup[0](first);
    return spare;
}

void stop(int number)
{
    (void)signal(number, stop);
    if (!queue)
        return;
    queue = 0;
}
