% A goal that runs as fast code backtracks adds a hook, which a built-in later in that clause runs.
% The goal is the program's, whatever module stands in front.
:- use_module(library(safe_unify)).
:- use_module(library(error)).

:- dynamic error:has_type/2.

main :- \+ walk([a, b]), get_flag(verdict, refused).

:- sound_unification.

walk([]) :- ( call_cleanup(true, leave), fail ; is_of_type(positive_integer, a) ).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

leave :- undo(system:assertz(( error:has_type(positive_integer, _) :-
                                   ( X = f(X) -> set_flag(verdict, cyclic) ; set_flag(verdict, refused) ), fail ))).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
