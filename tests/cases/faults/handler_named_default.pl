% A handler has a name that means an action only to on_signal/3.
:- use_module(library(safe_unify)).
:- use_module(library(error)).

:- dynamic error:has_type/2.

main :- \+ walk([a, b]), get_flag(verdict, refused).

:- sound_unification.

walk([]) :- ( call_cleanup(true, undo(default)), fail ; is_of_type(positive_integer, a) ).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

default :- assertz(( error:has_type(positive_integer, _) :- ( X = f(X) -> true ; set_flag(verdict, refused) ), fail )).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
