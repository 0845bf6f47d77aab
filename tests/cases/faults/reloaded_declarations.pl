% A reload meets asserted clauses, adds and removes a table, and loads a new file.
:- use_module(library(safe_unify)).

main :-
    tmp_file(reloaded, File),
    tmp_file(added, Added),
    write_terms(File, [(:- dynamic(fact/2)), same(X, X)]),
    M = reloaded,
    load_sound(M:File, []),
    assertz(M:fact(X, X)),
    \+ M:same(Y, f(Y)),
    reload(M:File, [(:- dynamic(fact/2)), (:- table(same/2)), same(X, X)]),
    \+ M:fact(Y, f(Y)),
    \+ M:same(Y, f(Y)),
    write_terms(Added, [added(X, X)]),
    reload(M:File, [(:- consult(Added))]),
    \+ M:added(Y, f(Y)).

reload(Module:File, Terms) :-
    write_terms(File, Terms),
    load_files(Module:File, []),
    forall(between(1, 3000, Number), ( atom_concat(junk, Number, Atom), assertz(junk(Atom)) )),
    retractall(junk(_)),
    garbage_collect_clauses,
    garbage_collect_atoms.

write_terms(File, Terms) :-
    setup_call_cleanup(open(File, write, Out), forall(member(Term, Terms), portray_clause(Out, Term)), close(Out)).
