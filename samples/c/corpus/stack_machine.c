int printf(const char *restrict format, ...);

enum opcode { PUSH = 1, ADD, SUBTRACT, MULTIPLY, DIVIDE, MODULO, JUMP, PRINT, HALT = 0x7F, };
enum { DEPTH = 1 << 6 };

struct instruction {
    enum opcode code;
    union {
        long long number;
        unsigned short target;
    } as;
};

static struct machine {
    long long stack[DEPTH];
    int top;
    unsigned running : 1, : 3, faults : 4;
} machine = {.running = 1};

static volatile int interrupted;

static const struct instruction program[] = {
    {PUSH, {6LL}},
    {PUSH, .as.number = 7},
    [2] = {.code = MULTIPLY},
    [3].code = PRINT,
    [4] = {HALT, {0}},
};

static long long pop(void)
{
    return machine.top > 0 ? machine.stack[--machine.top] : (machine.faults |= 1, 0);
}

static void calculate(enum opcode code)
{
    auto long long right = pop(), left = pop();
    if (code == ADD)
        left += right;
    else if (code == SUBTRACT)
        left -= right;
    else if (code == MULTIPLY)
        left *= right;
    else if (right == 0)
        machine.faults |= 02;
    else if (code == DIVIDE)
        left /= right;
    else
        left %= right;
    machine.stack[machine.top++] = left;
}

int main()
{
    const struct instruction *next = program;
    do {
        struct instruction now = *next++;
        switch (now.code) {
        case PUSH:
            machine.stack[machine.top++] = now.as.number;
            break;
        case JUMP:
            next = program + now.as.target;
            continue;
        case PRINT: {
            long long value = pop();
            printf("result:\t" "%lld\n", value);
            break;
        }
        case HALT:
            machine.running = 0;
            break;
        default:
            calculate(now.code);
        }
    } while (machine.running && !(interrupted || machine.faults));
    return machine.faults != 0;
}
