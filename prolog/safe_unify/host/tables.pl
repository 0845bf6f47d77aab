:- module(safe_unify_tables,
          [ wrap_worker/3,              % +Predicate, +Front, +Worker
            aggregates_answers/1,       % ?Name
            has_sound_worker/1,         % +Predicate
            unwrap_worker/1,            % +Predicate
            mark_continuations/2        % +Kind, +Observer
          ]).
:- set_module(base(system)).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> The wrapper of a tabled predicate

Tabling suspends and resumes the worker that runs the clauses, so the guard must be inside the
wrapper that table/1 has made, which only private interfaces show. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public evaluate_first/1, store_marked/1.

%!  guard_module(?Module) is semidet.
%
%   A hook: Module has the workers of wrap_worker/3, as work(Mode, Module, Head), and the run_table/2
%   of its fronts.

:- multifile guard_module/1.

%!  aggregates_answers(?Name) is semidet.
%
%   table/1 writes a predicate of this Name, which runs the program's own aggregation.

aggregates_answers('$table_update').

%!  wrap_worker(+Predicate, +Front, +Worker) is det.
%
%   Front is `front(Test, Start, Otherwise)`. A call runs the table, which is the goal Start, if
%   Test succeeds, and else runs Otherwise. The table runs Worker in place of the clauses.

wrap_worker(Predicate, front(Test, Module:Start, Otherwise), Worker) :-
    Predicate = Module:_,
    wrap_negation,
    table_start(Predicate, Old),
    replace_worker(Old, _, Worker, Start),
    forall(abstracts_subgoals(Old), wrap_abstraction),
    '$wrap_predicate'(Predicate, table, _, _, ( Test -> Start ; Otherwise )).

%!  has_sound_worker(+Predicate) is semidet.
%
%   No table/1 has undone the work of wrap_worker/3.

has_sound_worker(Predicate) :-
    \+ \+ ( table_start(Predicate, Start),
            guard_module(Guard),
            replace_worker(Start, Guard:_, _, _)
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

table_start(Module:Head, Start) :-
    '$wrapped_predicate'(Module:Head, Wrappers),
    memberchk((table)-Reference, Wrappers),
    wrapper_body(Module:Head, Reference, Qualified),
    (   Qualified = Module:Plain
    ->  Body = Plain
    ;   Body = Qualified
    ),
    (   guard_module(Guard),
        Body = ( _ -> _ ; Guard:run_table(_, _:Inner) )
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

%!  mark_continuations(+Kind, +Observer) is det.
%
%   From now on, a continuation that tabling stores with the flag on is resumed with that flag. Kind
%   is `suspended` for those that wait for a table, or `monotonic` for those that wait for an assert.
%   The qualified goal Observer runs before each is stored.

mark_continuations(Kind, Observer) :-
    forall(stores(Kind, Head),
           wrap_built_in(Head, Wrapped,
                         (   Observer,
                             (   current_prolog_flag(occurs_check, false)
                             ->  Wrapped
                             ;   safe_unify_tables:store_marked(Wrapped)
                             )
                         ))).

stores(suspended, '$tbl_wkl_add_suspension'(_, _)).
stores(suspended, '$tbl_wkl_add_suspension'(_, _, _)).
stores(monotonic, '$tabling':mon_assert_dep(_, _, _, _)).

store_marked(Wrapped) :-
    wrapped_term(Wrapped, Store),
    Store =.. [Closure|Arguments],
    current_prolog_flag(occurs_check, Flag),
    guard_module(Guard),
    with_continuation(Arguments, Rest, Guard:run_table(Flag, '$tabling':Rest), Marked),
    Goal =.. [Closure|Marked],
    call(Goal).

with_continuation([Source, Given, Answer, Table], Old, New, Arguments) =>
    Old = Given,
    Arguments = [Source, New, Answer, Table].
with_continuation([dependency(Source, Given, Answer, List, Delays)], Old, New, Arguments) =>
    Old = Given,
    Arguments = [dependency(Source, New, Answer, List, Delays)].
with_continuation([First|Others], Old, New, Arguments) =>
    Arguments = [First|Rest],
    with_continuation(Others, Old, New, Rest).

abstracts_subgoals(_:Start) => abstracts_subgoals(Start).
abstracts_subgoals((_, Start)) => abstracts_subgoals(Start).
abstracts_subgoals(Start) => functor(Start, start_abstract_tabling, _).

% Such a table makes a worker for a more general goal, and knows only its own kind of worker.
wrap_abstraction :-
    guard_module(Guard),
    wrap_built_in('$tabling':abstract_worker(Worker, General, Other), Wrapped,
                  (   Worker = Guard:work(Mode, Module, _)
                  ->  General = _:Head,
                      Other = Guard:work(Mode, Module, Head)
                  ;   Wrapped
                  )).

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
