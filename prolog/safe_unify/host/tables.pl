:- module(safe_unify_tables,
          [ wrap_worker/3,              % +Predicate, +Worker, +Mode
            has_sound_worker/1,         % +Predicate
            unwrap_worker/1             % +Predicate
          ]).
:- set_module(base(system)).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> The wrapper of a tabled predicate

Tabling suspends and resumes the worker that runs the clauses, so the flag must be switched inside
it. The answers of a variant table bind distinct variables of the call, which is safe. Other tables
get a guard in front.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public evaluate_first/1.

%!  wrap_worker(+Predicate, +Worker, +Mode) is det.
%
%   The table of Predicate runs Worker in place of the clauses. Mode is the value of the flag.

wrap_worker(Predicate, Worker, Mode) :-
    wrap_negation,
    table_start(Predicate, Old),
    replace_worker(Old, _, Worker, Start),
    Predicate = Module:Head,
    strip_module(Start, _, Plain),
    (   quick_test(Plain, Head, Test)
    ->  Body = (Test -> Start ; safe_unify_entry:tabled(Mode, Head, Module:Start))
    ;   Body = Start
    ),
    '$wrap_predicate'(Predicate, table, _, _, Body).

%!  has_sound_worker(+Predicate) is semidet.
%
%   No table/1 has undone the work of wrap_worker/3.

has_sound_worker(Predicate) :-
    \+ \+ ( table_start(Predicate, Start),
            replace_worker(Start, safe_unify_entry:_, _, _)
          ).

%!  unwrap_worker(+Predicate) is det.

unwrap_worker(Predicate) :-
    (   has_sound_worker(Predicate)
    ->  \+ \+ ( table_start(Predicate, Old),
                replace_worker(Old, _, Clauses, Start),
                '$wrap_predicate'(Predicate, table, _, Clauses, Start)
              )
    ;   true
    ).

% Test shows that the answers need no flag. Those of a variant table bind distinct variables,
% which can only wake goals, and SWI-Prolog 9.0 refuses such a call. Other tables unify the call
% with a copy, which is safe if the call is linear.
quick_test(start_tabling(_, _, _), Head, Test) =>
    current_prolog_flag(version, Version),
    Version >= 90100,
    Test = term_attvars(Head, []).
quick_test(_, Head, Test) =>
    Test = safe_unify_foreign:core_is_linear(Head).

table_start(Module:Head, Start) :-
    '$wrapped_predicate'(Module:Head, Wrappers),
    memberchk((table)-Reference, Wrappers),
    '$clause'(Module:Stored, Qualified, Reference, _),
    Stored =.. [_|Arguments],
    Head =.. [_|Arguments],
    (   Qualified = Module:Plain
    ->  Body = Plain
    ;   Body = Qualified
    ),
    (   Body = ( _ -> _ ; safe_unify_entry:tabled(_, _, _:Inner) )
    ->  Start = Inner
    ;   Start = Body
    ).

replace_worker(Module:Old, OldWorker, Worker, Start) =>
    Start = Module:New,
    replace_worker(Old, OldWorker, Worker, New).
replace_worker((Test, Old), OldWorker, Worker, Start) =>
    Start = (Test, New),
    replace_worker(Old, OldWorker, Worker, New).
replace_worker(Old, OldWorker, Worker, Start) =>
    Old =.. [Name, Closure, Variant, OldWorker|Rest],
    Start =.. [Name, Closure, Variant, Worker|Rest].

% tnot/1 would fill a new table from the clauses themselves.
wrap_negation :-
    wrap_built_in(tnot(Goal), Wrapped,
                  (   context_module(Module),
                      safe_unify_tables:evaluate_first(Module:Goal)
                  ;   Wrapped
                  )).

evaluate_first(Qualified) :-
    catch('$tnot_implementation'(Qualified, Goal), error(_, _), fail),
    \+ ( '$tbl_existing_variant_table'(_, Goal, _, Status, _), Status \== invalid ),
    strip_module(Goal, Module, Plain),
    clause_predicate(Plain, Module, Predicate),
    has_sound_worker(Predicate),
    call(Goal),
    fail.
