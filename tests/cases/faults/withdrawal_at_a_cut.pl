% The system cuts a cleanup handler, which runs an inner one, and that breaks a proof.
:- use_module(library(safe_unify)).

main :- walk([a, b]), nb_getval(late, finite).

:- sound_unification.

:- dynamic user:exception/3.

walk([]) :- call_cleanup(true, tidy), nb_getval(late, _).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

tidy :- call_cleanup(member(_, [1, 2]), add_hook).

add_hook :-
    assertz(( user:exception(undefined_global_variable, late, retry) :-
                  ( X = f(X) -> nb_setval(late, cyclic) ; nb_setval(late, finite) ) )).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
