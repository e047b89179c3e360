%token NUM ID
%nonassoc '<'
%%
s: | s e ';' | s '!' { } '\\' ;
e: NUM | ID | e '+' e | e '<' e | '(' e ')' ;
