:- module(safe_unify_changes,
          [ depend_on/1,                % +Predicate
            is_stamped/1,               % +Predicate
            watch_definitions/0,
            check_stamps/1,             % +Predicates
            check_changed_modules/0,
            withdraw/0,
            withdraw_proofs/0,
            withdraw_fast_code/0,
            recheck_named/1,            % +Declared
            doubt_growing/2,            % +File, +Predicate
            unsettle_if_reloading/1,    % +File
            unsettled/3,                % ?Head, ?Module, ?File
            settle/1                    % +File
          ]).
:- set_module(base(system)).
:- use_module('../host/definitions').
:- use_module('../host/limits').
:- use_module('../host/lists').
:- use_module('../host/loader').
:- use_module('../host/predicates').
:- use_module('../host/transactions').
:- use_module('../host/wrappers').
:- use_module(generated).
:- use_module(listeners).

/** <module> Generated code never outlives the clauses that it was made from

Each predicate that generated code rests on has a *stamp*. When one changes, all that code is
withdrawn, and is made again as it is called. Stamps are compared at each directive and at the end
of a file, and after each built-in that can change a static predicate.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  before_withdrawal is nondet.
%!  before_copies_go is nondet.
%!  redeclared(+Head) is nondet.
%
%   Hooks, of which all clauses run. Head, in any module, may have new declarations or wrappers.

:- multifile before_withdrawal/0, before_copies_go/0, redeclared/1.

%!  unsettled(?Head, ?Module, ?File) is nondet.
%
%   File is being loaded and is changing this predicate, so no code may rest on it meanwhile.

%   stamped(?Head, ?Module, ?Stamp)
%   module_bases(?Module, ?Bases): where it looked for a predicate, when it got its first stamp.
:- dynamic unsettled/3, stamped/3, module_generation/2, module_bases/2.
:- volatile unsettled/3, stamped/3, module_generation/2, module_bases/2.

:- public after/2, redirected/1, transact/2, gained_clause/2.

%!  depend_on(+Predicate) is det.
%
%   Call it before reading Predicate, so that a change in between is seen.

depend_on(Module:Goal) :-
    general_predicate(Module:Goal, Module:Head),
    (   ( stamped(Head, Module, _) ; module_property(Module, class(system)) )
    ->  true
    ;   note_module(Module),
        stamp(Module:Head, Stamp),
        assertz(stamped(Head, Module, Stamp)),
        (   may_gain_clause(Stamp, Module:Head)
        ->  ignore(listen(Module:Head, safe_unify_changes:gained_clause))
        ;   true
        )
    ).

%!  is_stamped(+Predicate) is semidet.

is_stamped(Module:Head) :-
    \+ \+ stamped(Head, Module, _).

% Until it is called, an assert can give the name of a library predicate to the program.
may_gain_clause(borrowed(_), _).
may_gain_clause([_|_], Predicate) :-
    attribute(Predicate, (multifile), 1),
    attribute(Predicate, (dynamic), 0).

gained_clause(Module:Head, added(Reference)) :-
    clause_attribute(Reference, predicate_indicator, Indicator),
    strip_module(user:Indicator, Module, _),
    stamped(Head, Module, _),
    withdraw.

stamp(Module:Head, Stamp) :-
    origin(Module:Head, Origin),
    (   Origin \== here
    ->  borrowed(Origin, Stamp)
    ;   unsettled(Head, Module, _)
    ->  Stamp = unsettled
    ;   findall(Part, stamp_part(Module:Head, Part), Stamp)
    ).

borrowed(autoloaded(From, _), borrowed(From)).
borrowed(inherited(From), borrowed(From)).
borrowed(imported(From), imported(From)).
borrowed(nowhere, nowhere).

stamp_part(Predicate, Name) :-
    programs_wrapper(Predicate, Name).
stamp_part(Predicate, Declaration-Value) :-
    member(Declaration, [meta_predicate, transparent, det, (multifile), (dynamic), incremental]),
    attribute(Predicate, Declaration, Value).
stamp_part(Predicate, Generation-Count) :-
    attribute(Predicate, (dynamic), 0),
    attribute(Predicate, last_modified_generation, Generation),
    attribute(Predicate, number_of_clauses, Count).

note_module(Module) :-
    (   module_generation(Module, _)
    ->  true
    ;   generation(Module, Generation),
        assertz(module_generation(Module, Generation)),
        bases(Module, Bases),
        assertz(module_bases(Module, Bases))
    ).

bases(Module, Bases) :-
    findall(Base, ( current_module(Module), default_module(Module, Base) ), Bases).

generation(Module, Generation) :-
    (   module_property(Module, last_modified_generation(Known))
    ->  Generation = Known
    ;   Generation = none
    ).

%!  check_stamps(+Predicates:list) is det.
%!  check_changed_modules is det.
%
%   Withdraws all code if a stamp has changed: one with the name and arity of one of Predicates, or
%   one in a module whose clauses have changed.

check_stamps(Predicates) :-
    (   member(Module:Head, Predicates),
        ( Affected = Module ; nonvar(Module), is_borrower(Affected, Head) ),
        is_stale(Affected:Head)
    ->  withdraw
    ;   true
    ).

check_changed_modules :-
    (   changed_module(Module),
        is_stale(Module:_)
    ->  withdraw
    ;   true
    ).

% A module that has its own definition does not care for that of another.
is_borrower(Module, Head) :-
    member(Stamp, [borrowed(_), imported(_), nowhere, unsettled]),
    stamped(Head, Module, Stamp).

is_stale(Module:Head) :-
    stamped(Head, Module, Old),
    stamp(Module:Head, New),
    New \=@= Old,
    \+ ( Old = borrowed(From), New == imported(From) ),
    \+ ( Old = imported(From), New == borrowed(From) ).

changed_module(Module) :-
    module_generation(Module, Old),
    generation(Module, New),
    New \== Old,
    assertz(module_generation(Module, New)),
    ignore(retract(module_generation(Module, Old))).

%!  withdraw is det.
%!  withdraw_fast_code is det.
%!  withdraw_proofs is det.
%
%   Withdraws all generated code. The second keeps the plain copies. The last also lets the other code
%   that rests on stamps alone run to its end.

withdraw :-
    uninterrupted(outside_transaction(( forall(before_withdrawal, true),
                                        forall(before_copies_go, true),
                                        retractall(stamped(_, _, _)),
                                        retractall(module_generation(_, _)),
                                        retractall(module_bases(_, _)),
                                        retire_generated([])
                                      ))).

withdraw_fast_code :-
    withdraw_all_but([flagged(copy(plain))]).

withdraw_proofs :-
    findall(Kind, may_finish(Kind), Kinds),
    withdraw_all_but([flagged(copy(plain))|Kinds]).

withdraw_all_but(Kinds) :-
    uninterrupted(outside_transaction(( forall(before_withdrawal, true), retire_generated(Kinds) ))).

%!  doubt_growing(+File, +Predicate) is det.
%
%   File has given Predicate a clause. If that costs all code, the next clause does not.

doubt_growing(File, Module:Head) :-
    (   stamped(Head, Module, _),
        \+ unsettled(Head, Module, _),
        attribute(Module:Head, (dynamic), 0)
    ->  assertz(unsettled(Head, Module, File)),
        withdraw
    ;   true
    ).

%!  unsettle_if_reloading(+File) is det.
%
%   During a reload the loading thread sees other clauses than the rest, so no code may rest on either.

unsettle_if_reloading(File) :-
    (   is_reloading(File),
        \+ unsettled(_, _, File)
    ->  file_predicates(File, Predicates),
        forall(member(Module:Head, Predicates), assertz(unsettled(Head, Module, File))),
        (   member(Module:Head, Predicates),
            stamped(Head, Module, _)
        ->  withdraw
        ;   true
        )
    ;   true
    ).

%!  settle(+File) is det.
%
%   File has ended, so code may rest on its predicates again, and what rested on others must go.

settle(File) :-
    findall(Module:Head, retract(unsettled(Head, Module, File)), Settled),
    (   stamped(_, _, _)
    ->  file_predicates(File, Defined),
        check_stamps(Settled),
        check_stamps(Defined)
    ;   true
    ).

%!  watch_definitions is det.

watch_definitions :-
    watch_changes(safe_unify_changes:after),
    watch_lookups(safe_unify_changes:redirected),
    watch_transactions(safe_unify_changes:transact).

redirected(Change) :-
    (   module_bases(Module, Bases),
        ( Change == built_in ; Bases \== [], \+ bases(Module, Bases) )
    ->  withdraw
    ;   true
    ).

% A listener that comes after a change in a transaction hears nothing at the commit. With the option
% `bulk`, one that is there already hears nothing before it.
transact(Transaction, Options) :-
    without_new_listeners(( ( Options == [] -> true ; withdraw ), Transaction )).

% A built-in that raises an error may have done part of its work.
after(Goal, Changed) :-
    call_cleanup(once(Goal), recheck_named(Changed)).

%!  recheck_named(+Declared) is det.
%
%   The predicates of a declaration have changed. That can also cost one its wrapper.

recheck_named(Declared) :-
    forall(named(Declared, Name/Arity),
           ( functor(Head, Name, Arity), forall(redeclared(Head), true), recheck(Head) )).

% A built-in has no stamp.
recheck(Head) :-
    (   programs_wrapper(system:Head, _)
    ->  withdraw
    ;   check_stamps([_:Head])
    ).

% The predicates that an indicator, a head or a sequence of them stands for, in any module.
named(Term, _), var(Term) =>
    fail.
named(_:Term, Indicator) =>
    named(Term, Indicator).
named(Term as _, Indicator) =>
    named(Term, Indicator).
named(Qualified/Arity, Indicator), integer(Arity) =>
    strip_module(Qualified, _, Name),
    atom(Name),
    between(0, 1024, Arity),
    Indicator = Name/Arity.
named(Name//Arity, Indicator), integer(Arity) =>
    Full is Arity+2,
    named(Name/Full, Indicator).
named((First, Rest), Indicator) =>
    ( named(First, Indicator) ; named(Rest, Indicator) ).
named([First|Rest], Indicator) =>
    ( named(First, Indicator) ; named(Rest, Indicator) ).
named(Head, Indicator) =>
    callable(Head),
    head_indicator(_:Head, _:Indicator).
