% Plain code, to be timed with and without the pack in its process.

:- dynamic stored/2.

stored(1, one).
stored(2, two).

caught_error :- catch(atom_length(_, _), error(instantiation_error, _), true).

undefined_call :- atom_concat(un, defined_here, Goal), catch(Goal, error(existence_error(_, _), _), true).

current_predicate :- current_predicate(stored/2), \+ current_predicate(absent/_).

own_predicates :- forall(current_predicate(_/_), true).

all_modules :- forall(current_predicate(_:stored/2), true).

clause :- clause(stored(2, _), true).

load_facts(Text) :-
    flag(loads, Count, Count+1),
    atom_concat(facts_, Count, Module),
    setup_call_cleanup(open_string(Text, In), load_files(Module:Module, [stream(In)]), close(In)).
