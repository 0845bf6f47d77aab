% A changed rule returns a variable with attributes, for an equation that keeps its check.
:- use_module(library(safe_unify)).

main :- \+ replaced([a, b]).

:- sound_unification.

:- dynamic made/2.
made(Term, Y) :- ( Term = f(_, Y, Y) ; Term = f(_, _, _) ).

replaced([]) :-
    retractall(made(_, _)),
    assertz(( made(f(_, X, b), _) :- freeze(X, throw(woken)) )),
    made(Term, Y),
    Term = f(_, g(Y), a).
replaced([_|Xs]) :- copy(Xs, Ys), replaced(Ys).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
