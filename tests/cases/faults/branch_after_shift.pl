% The owner of a continuation binds a variable that a negation had found unbound.
:- use_module(library(safe_unify)).

main :-
    reset(walk([a, b], shift(ask), Result), ask, Rest),
    once(( sub_term(Part, Rest), subsumes_term(own(_), Part) )),
    Part = own(bound),
    call(Rest),
    Result == bound.

:- sound_unification.

walk([], Goal, Result) :-
    Part = own(Own),
    call(Goal),
    ( Closure = bound, \+ var(Own) ; Closure = unbound ),
    call(Closure, Result),
    keep(Part).
walk([_|Xs], Goal, Result) :- copy(Xs, Ys), walk(Ys, Goal, Result).

bound(Result) :- copy([bound], [Result]).
unbound(Result) :- copy([unbound], [Result]).
keep(_).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
