% The code for a goal inside bagof/3 has variables of its own, by which no answers may be grouped.
:- use_module(library(safe_unify)).

as_flag(closure, Bags) :- findall(Bag, by_closure([a, b], Bag), Bags).
as_flag(grammar, Bags) :- findall(Bag, by_grammar([a, b], Bag), Bags).

:- sound_unification.

by_closure(List, Bag) :- copy(List, Items), bagof(X, call([Y, Z]>>member(Y, Z), X, Items), Bag).
by_grammar(List, Bag) :- copy(List, Items), bagof(Rest, phrase(( some, some ), Items, Rest), Bag).

some --> [].
some --> [_], some.

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
