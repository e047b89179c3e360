"""Running the instrumented program: on fragments, and in trials of its lexer and its yyerror."""
