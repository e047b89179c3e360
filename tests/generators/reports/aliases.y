%token NUM "number" PLUS "+" END 0 "end of file"
%token ID 300
%nonassoc '<'
%%
s: | s e ';' | s '!' { } '\\' ;
e: NUM | ID | e "+" e | e '<' e | "a literal" ;
