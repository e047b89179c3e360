typedef unsigned char byte;
typedef unsigned long int word, *word_pointer;

struct packet {
    signed char priority;
    short unsigned length;
    struct flags {
        unsigned int urgent : 1;
        signed offset : 2 + 5;
        int : 0;
    } flags;
    byte payload[];
};

union probe {
    word whole;
    byte parts[sizeof(word)];
};

extern word table[256];
word table[256];

void prepare(void)
{
    word_pointer out = table;
    for (word i = 0; i < sizeof table / sizeof table[0]; i++) {
        word bits = i;
        int round = 8;
        do
            bits = bits & 1 ? 0xEDB88320ul ^ bits >> 1 : bits >> 1;
        while (--round);
        *out++ = bits;
    }
}

word checksum(const struct packet *const packet)
{
    word sum = ~0u;
    byte const *at = packet->payload, *end = at + packet->length;
    while (at != end) {
        byte index = (sum ^ *at++) & 0377;
        sum >>= 8;
        sum ^= table[index];
    }
    sum &= 0xFFFFFFFF;
    return sum ^ 0xFFFFFFFF;
}

int little_endian(void)
{
    return ((union probe){.whole = 1}).parts[0] == '\x01';
}

int read_number(const byte **cursor, word *number)
{
    *number = 0;
    for (;;) {
        byte next = *(*cursor)++;
        if (*number >> (8 * sizeof(word) - 7))
            return -1;
        *number <<= 7;
        *number = *number | (next & 0x7f);
        if (!(next & 0x80))
            break;
    }
    return *number == L'\n' || *number == L"\"\\"[1];
}
