% A changed rule returns a variable with attributes, for an equation that may raise an error.
:- use_module(library(safe_unify)).

main :- set_flag(woken, 0), \+ replaced([a, b]), get_flag(woken, 1).

:- sound_unification([on_cycle(error)]).

:- dynamic made/2.
made(Term, Y) :- ( Term = f(Y, Y) ; Term = f(_, _) ).

replaced([]) :-
    retractall(made(_, _)),
    assertz(( made(f(_, X), _) :- freeze(X, ( flag(woken, N, N+1), fail )) )),
    made(Term, Y),
    Term = f(g(Y), a).
replaced([_|Xs]) :- copy(Xs, Ys), replaced(Ys).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
