% Tables of every kind give back shared variables, and from SWI-Prolog 10 on attributes.
:- use_module(library(safe_unify)).
:- sound_unification.

:- table twin/2, best(_, lattice(later/3)), earliest(_, first), wide/2 as subsumptive, pending(_, first).
twin(X, X).
best(k, X-X).
later(_, New, New).
earliest(k, X-X).
wide(X, X).
pending(k, Go-T) :- freeze(Go, T = box(U)), T = U.
verdict(A, B, V) :- ( A = f(B) -> V = cyclic ; V = refused ).
as_flag(variant, V) :- twin(A, B), verdict(A, B, V).
as_flag(lattice, V) :- best(k, P), P = A-B, verdict(A, B, V).
as_flag(first, V) :- earliest(k, P), P = A-B, verdict(A, B, V).
as_flag(subsumptive, V) :- wide(A, B), verdict(A, B, V).
as_flag(moded_attributes, V) :- catch(( pending(k, P), P = Go-_, Go = now -> V = woke ; V = refused ), error(type_error(_, _), _), V = error).
