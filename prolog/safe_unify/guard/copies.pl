:- module(safe_unify_copies,
          [ copy_link/5,                % +Kind, +Mode, +Goal, +Place, -Linked
            guarded_goal/3,             % +Mode, +Goal, -Guarded
            proved_clause/5,            % +Mode, +Head, ?Body, +Proved, -Goal
            copyable_clauses/2,         % +Predicate, -Clauses
            is_fact_table/1,            % +Predicate
            is_linkable/1,              % +Predicate
            link_unwrapped/0,
            note_sought/2               % +Module, @Goal
          ]).
:- set_module(base(system)).
:- use_module('../host/decompile').
:- use_module('../host/limits').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/threads').
:- use_module('../host/transactions').
:- use_module('../host/unchecked_builtins', [clause_goal/4]).
:- use_module('../host/wrappers').
:- use_module(changes).
:- use_module(delays).
:- use_module(generated).
:- use_module(listeners).
:- use_module(relocation).
:- use_module(settings).

/** <module> Copies of sound predicates that call each other past the wrappers

A wrapper costs time and a frame at each call, so no loop through one runs in constant stack. A
*copy* has the clauses of its predicate, but calls copies. It proves nothing and skips no check: it
must do just what the clauses do, whatever the flag is.
*/

:- set_prolog_flag(generate_debug_info, false).

%   sought(?Head, ?Module): the program looks for such a goal among the frames of its callers.
:- dynamic sought/2.

%   changes(?Head, ?Module, ?Count): how often a dynamic predicate has been looked at anew.
%   has_had_rules(?Head, ?Module)
:- dynamic changes/3, has_had_rules/2.
:- volatile changes/3, has_had_rules/2.

:- public changed/2.

% More facts are not worth the memory. A dynamic predicate is copied only while it changes seldom.
max_facts(32).
max_dynamic_clauses(1000).
max_changes(16).

%!  note_sought(+Module, @Goal) is det.
%
%   Code of Module looks for Goal, or if that is unbound for any goal, so those must keep their names.

note_sought(Module, Qualified) :-
    strip_module(Qualified, _, Goal),
    (   callable(Goal),
        Goal \= _:_
    ->  general_predicate(Module:Goal, _:Head),
        assertz(sought(Head, _))
    ;   assertz(sought(_, Module))
    ).

%!  is_linkable(+Predicate) is semidet.
%
%   Generated code may stand for Predicate, which has our wrapper and no other.

is_linkable(Module:Head) :-
    ( wrapper_names(Module:Head, [safe_unify]) ; is_unwrapped(Module:Head) ),
    !,
    attribute(Module:Head, defined, 1),
    attribute(Module:Head, (thread_local), 0),
    \+ module_property(Module, class(temporary)),
    \+ unsettled(Head, Module, _).

%!  link_unwrapped is det.
%
%   From now on, a predicate of `scope(global)` that has no wrapper is linkable too.

link_unwrapped :-
    (   links_unwrapped
    ->  true
    ;   assertz(links_unwrapped)
    ).

:- dynamic links_unwrapped/0.
:- volatile links_unwrapped/0.

is_unwrapped(Module:Head) :-
    links_unwrapped,
    sound_predicate(Head, Module, settings(_, _, global)),
    wrapper_names(Module:Head, []),
    !.

%!  is_fact_table(+Predicate) is semidet.

is_fact_table(Predicate) :-
    attribute(Predicate, (dynamic), 0),
    attribute(Predicate, number_of_rules, 0),
    attribute(Predicate, number_of_clauses, Count),
    max_facts(Most),
    Count > Most.

%!  copyable_clauses(+Predicate, -Clauses) is semidet.
%
%   As compiled_clauses/2, but fails if there are none, or if the program could tell a copy by its frame.

copyable_clauses(Module:Head, Clauses) :-
    \+ sought(Head, Module),
    compiled_clauses(Module:Head, Clauses),
    Clauses \== [],
    \+ ( member(_-Rule, Clauses),
         arg(2, Rule, Body),
         has_goal(Body, Goal),
         member(Telling, [prolog_current_frame(_), trace, gtrace]),
         subsumes_term(Telling, Goal)
       ).

%!  guarded_goal(+Mode, +Goal, -Guarded) is semidet.
%
%   Goal calls a linkable predicate of this Mode. Guarded is the goal with the module that defines that.

guarded_goal(Mode, Module:Goal, Home:Goal) :-
    \+ attribute(Module:Goal, iso, 1),
    general_predicate(Module:Goal, Module:Head),
    origin(Module:Head, Origin),
    (   Origin == here
    ->  Home = Module
    ;   Origin = imported(Home)
    ),
    ( is_wrapped(Home:Head) -> true ; is_unwrapped(Home:Head) ),
    depend_on(Module:Head),
    depend_on(Home:Head),
    is_linkable(Home:Head),
    predicate_mode(Home:Head, Mode).

%!  copy_link(+Kind, +Mode, +Goal, +Place, -Linked) is semidet.
%
%   A Link for relocated_goal/4, to the copies of this Kind.

copy_link(Kind, _, Module:Goal, place(_, Context, _), Linked), own_built_in(Goal, Kind, Context, Own),
        attribute(Module:Goal, imported, From), module_property(From, class(system)) =>
    Linked = Own.
copy_link(Kind, Mode, Goal, place(_, Context, Where), Linked) =>
    guarded_goal(Mode, Goal, Guarded),
    \+ ( Guarded = Home:Head,
         sound_predicate(Head, Home, settings(_, warn, _)),
         Kind \= flagged(copy(exact(_)))
       ),
    (   is_fact_table(Guarded)
    ->  as_written_call(Guarded, Context, Linked)
    ;   generated_goal(Kind, Guarded, Generated),
        call_in_context(Generated, Context, Linked),
        % Inside reset/3 the system loops on @/2 in a goal that is called as a term.
        \+ ( Where == argument, Linked = @(_, _) )
    ).

own_built_in(set_prolog_flag(Name, Value), _, Context, Own), \+ Name \= occurs_check =>
    Own = safe_unify_entries:set_program_flag(Name, Value, Context).
own_built_in(clause(Head, Body), unflagged(Mode, _), Context, Own) =>
    wrapped_goal(safe_unify_host, system:clause(Head, Body), Wrapped),
    proved_clause(Mode, Context:Head, Body, call(Context:Wrapped), Own).
own_built_in(clause(Head, Body), _, Context, Own) =>
    clause_goal(small, Context:Head, Body, Own).
own_built_in(freeze(Variable, Goal), _, Context, Own), atom(Context) =>
    unmarked_freeze(Variable, Context:Goal, Own).
own_built_in(_, _, _, _) =>
    fail.

%!  proved_clause(+Mode, +Head, ?Body, +Proved, -Goal) is det.
%
%   Goal is clause/2 for code that has the flag off. Proved does that by a proof and ignores the flag,
%   so it will not do once a withdrawal has turned the flag on.

proved_clause(Mode, Head, Body, Proved,
              (   safe_unify_foreign:core_ready(false)
              ->  Proved
              ;   safe_unify_runtime:with_flag(Mode, system:clause(Head, Body))
              )).

:- multifile safe_unify_generated:definition/4.

safe_unify_generated:definition(Kind, Predicate, _, Definition) :-
    ( Kind = flagged(copy(plain)) ; Kind = unflagged(_, copy) ),
    !,
    depend_on(Predicate),
    (   clauses_to_copy(Kind, Predicate, Clauses)
    ->  ( Kind = unflagged(Mode, _) -> true ; predicate_mode(Predicate, Mode) ),
        relocated_clauses(Clauses, Predicate, copy_link(Kind, Mode), Relocated),
        Definition = clauses(Relocated)
    ;   is_linkable(Predicate),
        Kind = flagged(_),
        attribute(Predicate, transparent, 0)
    ->  Predicate = Module:_,
        as_written_call(Predicate, Module, Call),
        Definition = goal(Call)
    ).

clauses_to_copy(Kind, Predicate, Clauses) :-
    (   attribute(Predicate, (dynamic), 0)
    ->  copyable_clauses(Predicate, Clauses)
    ;   Kind = flagged(_),
        is_worth_copying(Predicate),
        copyable_clauses(Predicate, Clauses)
    ).

% Facts take no frame for long. But they may get a rule, so their changes count too.
is_worth_copying(Predicate) :-
    Predicate = Module:Head,
    \+ attribute(Predicate, tabled, 1),
    \+ attribute(Predicate, incremental, 1),
    (   may_change_again(Module:Head),
        attribute(Predicate, number_of_clauses, Clauses),
        max_dynamic_clauses(Most),
        Clauses =< Most
    ->  listen(Predicate, safe_unify_copies:changed),
        \+ attribute(Predicate, number_of_rules, 0),
        assertz(has_had_rules(Head, Module))
    ;   stop_listening(Predicate, safe_unify_copies:changed),
        fail
    ).

may_change_again(Module:Head) :-
    (   changes(Head, Module, Count)
    ->  retractall(changes(Head, Module, _))
    ;   Count = 0
    ),
    Next is Count+1,
    assertz(changes(Head, Module, Next)),
    max_changes(Limit),
    Count =< Limit.

% What a transaction changes, its thread alone sees, so no copy can serve all threads.
changed(Module:Head, Change) :-
    \+ current_transaction(_),
    \+ has_had_rules(Head, Module),
    \+ ( Change = added(Clause), \+ clause_attribute(Clause, fact, true) ),
    may_change_again(Module:Head),
    !.
changed(Predicate, Change) :-
    uninterrupted(drop_copy(Predicate, Change)).

% A clause goes only after this, so another thread could copy it once more.
drop_copy(Module:Head, Change) :-
    stop_listening(Module:Head, safe_unify_copies:changed),
    (   ( current_transaction(_) ; Change == removed, \+ is_only_thread )
    ->  max_changes(Limit),
        outside_transaction(asserta(changes(Head, Module, Limit+1)))
    ;   true
    ),
    reset_generated(flagged(copy(plain)), Module:Head).

:- multifile safe_unify_changes:before_copies_go/0.

safe_unify_changes:before_copies_go :-
    stop_listening(_:_, safe_unify_copies:changed).
