% A hook leaves a goal that runs when fast code backtracks.
:- use_module(library(safe_unify)).

holds(checked) :- set_flag(verdict, none), walk([a, b]), get_flag(verdict, refused).

:- sound_unification.

walk([]) :- ( call_cleanup(true, leave), fail ; copy([a], _) ).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

leave :- undo(( X = f(X) -> set_flag(verdict, cyclic) ; set_flag(verdict, refused) )).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
