% Planning that is short of stack, or is cut short by a limit or a signal, leaves every predicate working.
:- use_module(library(safe_unify)).

:- forall(between(1, 3000, N), assertz((big(N, X) :- X = f(_)))), compile_predicates([big/2]).
works :- small(a, Y), Y == f(a), \+ small(X, X), once(lookup(1, _)), \+ other(Z, Z), once(second(2, _)), once(third(3, _)).
holds(small_stack) :- small(a, _), thread_create(once(lookup(1, _)), Id, [stack_limit(200_000)]), thread_join(Id), works.
holds(time_limits) :-
    forall(between(1, 10, N), ( Time is N/2000, catch(call_with_time_limit(Time, fourth(2, _)), Ball, is_timeout(Ball)) )),
    works.
holds(inference_limits) :- forall(between(1, 40, N), ( Limit is N*N, call_with_inference_limit(fifth(3, _), Limit, _) )), works.
is_timeout(time_limit_exceeded).

:- sound_unification.

small(X, f(X)).
other(X, Y) :- small(X, Y).
lookup(Key, Value) :- big(Key, Value).
second(Key, Value) :- big(Key, Value).
third(Key, Value) :- lookup(Key, Value).
fourth(Key, Value) :- big(Key, X), small(X, Value).
fifth(Key, Value) :- small(Key, Value), big(Key, _).
