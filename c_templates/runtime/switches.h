/* Which parts a parser needs.  Emitting settles each "#if HAS_...", and leaves this file out.
   The values here serve when the run-time is compiled alone.  scripts/lint-c turns each over in
   turn, so a part that depends on another is defined by it.  */
#ifndef SWITCHES_H
#define SWITCHES_H

#ifndef PARTS_ARE_GIVEN
#define HAS_TOKENS 1              /* Some state has a message for one token.  */
#define HAS_CONTEXTS HAS_TOKENS   /* Some state's message depends on the stack.  */
#define HAS_OPEN_CODES 1          /* The parser passes unknown token codes on as they are.  */
#define HAS_HUGE_TABLE 0          /* Its indexes need more than 16 bits.  */
#define HAS_FACTS 1               /* Messages are worked out at the error.  All below need this.  */
#define HAS_HUGE_KEYS 0           /* A token's number needs more than 15 bits.  */
#define HAS_BYACC_TABLES 0        /* Or else Bison's.  */
#define HAS_HISTORY 1             /* The parser follows one reading, so its tokens can be noted.  */
#define HAS_SPANS 1               /* Some token may run over several lines.  */
#define HAS_FILES 1               /* Each token's file is noted...  */
#define HAS_COLUMNS 1             /* ...and its column.  */
#define HAS_EXPECTED 1            /* What could come.  */
#define HAS_BRACKETS 1            /* What is open.  */
#define HAS_PLACES 1              /* Where the error is, whichever generator made the parser.  */
#define HAS_MISSPELT HAS_EXPECTED /* Which keyword was meant.  */
#define HAS_GUESSES 1 /* What the mistake may be.  Needs HISTORY, BRACKETS and MISSPELT.  */
#define HAS_REPAIR 1  /* It searches for a fix.  Needs HISTORY, BRACKETS and MISSPELT.  */
#define HAS_READING_ON HAS_REPAIR /* It calls the lexer for that.  */
#define HAS_DATA 1     /* The program gets each error as a struct.  Needs BRACKETS and MISSPELT.  */
#define HAS_ORIGINAL 1 /* Room for the verbose text of Bison's yacc.c.  */
#define HAS_STOCK 1    /* The stock yyerror.  */
#define HAS_SECRETS 0  /* It shows none of the input.  */
#define HAS_FLEX_INPUT !HAS_BYTE_INPUT /* It finds the token in flex's input.  */
#define HAS_BYTE_INPUT 0               /* It finds the token in standard input.  */
#endif

#endif
