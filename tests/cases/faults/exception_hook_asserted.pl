% A hook for exceptions comes after fast code was made, from no sound file, and from a module that
% is named like those of the pack.
:- use_module(library(safe_unify)).

main :-
    walk([a, b]),
    (   current_prolog_flag(version, Version),
        Version < 90108
    ->  Hook = user:prolog_exception_hook(own, _, _, _)
    ;   Hook = prolog:prolog_exception_hook(own, _, _, _, _)
    ),
    Hook = Module:Head,
    functor(Head, Name, Arity),
    abolish(Module:Name/Arity),         % which drops any listener
    safe_unify_lookalike:assertz(( Hook :- ( X = f(X) -> set_flag(verdict, cyclic) ; set_flag(verdict, refused) ), fail )),
    walk([a, b]),
    get_flag(verdict, refused).

:- sound_unification.

walk([]) :- catch(throw(own), own, true).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
