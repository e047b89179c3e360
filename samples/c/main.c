/* Checks the syntax of one preprocessed C99 file, or of standard input. */
#include <stdio.h>

#include "source.h"

extern FILE *yyin;
int yyparse(void);

struct source source = {"<stdin>", 1, 1, 0};

int main(int argc, char **argv)
{
    if (argc > 1) {
        source.file = argv[1];
        yyin = fopen(source.file, "r");
        if (!yyin) {
            perror(source.file);
            return 1;
        }
    }
    /* yyparse also returns 0 when it has recovered from errors. */
    return yyparse() != 0 || source.errors > 0;
}
