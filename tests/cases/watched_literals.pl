% A SAT solver in the manner of Howe and King. A literal is Polarity-Variable, and each clause waits
% for two of its variables. A formula is a list of lists of Polarity-Number.

satisfiable(Formula) :-
    foldl(foldl(larger), Formula, 0, Count),
    length(Variables, Count),
    maplist(maplist(literal(Variables)), Formula, Clauses),
    maplist(post, Clauses),
    maplist(assign, Variables).

larger(_-Number, Most0, Most) :- Most is max(Most0, Number).

literal(Variables, Polarity-Number, Polarity-Variable) :- item(Number, Variables, Variable).

item(1, [Item|_], Item).
item(N, [_|Items], Item) :- N > 1, M is N - 1, item(M, Items, Item).

assign(true).
assign(false).

post([First|Others]) :- watch(Others, First).

watch([], Value-Value).
watch([Q-Y|Others], P-X) :- when(( nonvar(X) ; nonvar(Y) ), woken(P-X, Q-Y, Others)).

woken(P-X, Second, Others) :- nonvar(X), !, ( P == X -> true ; watch(Others, Second) ).
woken(First, Second, Others) :- woken(Second, First, Others).
