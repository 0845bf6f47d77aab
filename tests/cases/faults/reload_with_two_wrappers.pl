% A predicate stays guarded through reloads in which it has both a table and a wrapper of the program.
% Always in scope(file): without a guard, SWI-Prolog 9.0 itself frees memory twice here.
:- use_module(library(safe_unify)).
:- use_module(library(prolog_wrap)).

main :-
    tmp_file(reloaded, File),
    Tabled = [(:- table(same/2)), same(X, X)],
    write_terms(File, Tabled),
    M = reloaded,
    load_sound(M:File, [scope(file)]),
    forall(member(Terms, [Tabled, [same(X, X)], Tabled, [same(X, X), same(a, b)], Tabled]),
           ( wrap_predicate(M:same(_, _), own, Wrapped, Wrapped),
             \+ M:same(Y, f(Y)),
             reload(M:File, Terms),
             \+ M:same(Y, f(Y)),
             M:same(a, a)
           )).

reload(Module:File, Terms) :-
    write_terms(File, Terms),
    load_files(Module:File, []),
    garbage_collect_clauses,
    garbage_collect_atoms.

write_terms(File, Terms) :-
    setup_call_cleanup(open(File, write, Out), forall(member(Term, Terms), portray_clause(Out, Term)), close(Out)).
