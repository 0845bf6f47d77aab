% The caller has its own flag however the call ends, and wherever it is made.
:- use_module(library(safe_unify)).

flag(Value) :- current_prolog_flag(occurs_check, Value).
keeps(Goal) :- flag(Before), ( catch(Goal, _, true) -> flag(Before) ; flag(Before) ).
holds(blocked_signals) :- sig_atomic(keeps(has(2, [1, 2, 3]))).
holds(in_a_cleanup_handler) :- call_cleanup(true, ( keeps(has(2, [1, 2, 2])), Kept = true )), Kept == true.
holds(between_answers) :- flag(Before), forall(has(_, [1, 2, 3]), flag(Before)).
holds(ball_after_an_answer) :- keeps(( has(_, [1, 2]), throw(out) )).
holds(time_limit) :- keeps(call_with_time_limit(0.02, spin(_))).
holds(inference_limits) :- forall(between(1, 150, Limit), keeps(call_with_inference_limit(walk(5, _), Limit, _))).
holds(depth_limits) :- forall(between(1, 12, Limit), keeps(call_with_depth_limit(walk(5, _), Limit, _))).
holds(stack_overflow) :- thread_create(keeps(grow(_)), Id, [stack_limit(1_000_000)]), thread_join(Id).
holds(engine) :- engine_create(X, has(X, [1, 2]), Engine), keeps(engine_next(Engine, _)), keeps(engine_destroy(Engine)).
holds(abandoned_continuation) :- keeps(reset(yields, _, _)).

:- sound_unification.

has(X, [X|_]).
has(X, [_|T]) :- has(X, T).
spin(X) :- same(X, _), spin(_).
same(X, X).
walk(0, []) :- !.
walk(N, [X|T]) :- term_to_atom(Goal, 'same(a, a)'), Goal, same(X, N), M is N-1, walk(M, T).
grow(f(X)) :- grow(X), same(X, _).
yields :- has(X, [1, 2]), shift(X).
