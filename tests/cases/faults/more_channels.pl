% Attributes and sharing come back from records, balls, global variables, queues, engines and tries.
:- use_module(library(safe_unify)).
:- sound_unification.

trapped(Go-T) :- freeze(Go, T = box(U)), T = U.
verdict(Go-_, Verdict) :- ( Go = now -> Verdict = woke ; Verdict = refused ).
as_flag(instance, V) :- trapped(P), recorda(key, P, Ref), instance(Ref, Q), verdict(Q, V).
as_flag(ball, V) :- catch(( trapped(P), throw(ball(P)) ), ball(Q), true), verdict(Q, V).
as_flag(culprit, V) :- catch(( trapped(P), atom_length(P, _) ), error(type_error(_, Q), _), true), verdict(Q, V).
as_flag(global, V) :- \+ \+ ( trapped(P), nb_setval(kept, P) ), nb_getval(kept, Q), verdict(Q, V).
as_flag(any_global, V) :- trapped(P), b_setval(other, P), nb_current(Name, Q), Name == other, verdict(Q, V).
as_flag(queue, V) :-
    message_queue_create(Queue), trapped(P), thread_send_message(Queue, P), thread_get_message(Queue, Q), verdict(Q, V).
as_flag(thread_exit, V) :- thread_create(( trapped(P), thread_exit(P) ), Id), thread_join(Id, exited(Q)), verdict(Q, V).
as_flag(engine, V) :- engine_create(P, trapped(P), Engine), engine_next(Engine, Q), verdict(Q, V).
as_flag(trie_value, V) :- trie_new(T), trapped(P), trie_insert(T, key, P), trie_lookup(T, key, Q), verdict(Q, V).
as_flag(serialized, V) :- trapped(P), fast_term_serialized(P, Text), fast_term_serialized(Q, Text), verdict(Q, V).
as_flag(findall, V) :- findall(P, trapped(P), [Q]), verdict(Q, V).
as_flag(shared_global, V) :- nb_setval(twice, f(_)), nb_getval(twice, f(X)), nb_getval(twice, Y), ( X = Y -> V = cyclic ; V = refused ).
as_flag(shared_record, V) :- recorda(pair, X-X, Ref), recorded(_, A-B, Ref), ( A = f(B) -> V = cyclic ; V = refused ).
as_flag(reader, V) :- term_to_atom(A-B, 'X-X'), ( A = f(B) -> V = cyclic ; V = refused ).
