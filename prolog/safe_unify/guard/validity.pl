:- module(safe_unify_validity,
          [ depend_on/1,                % +Indicator
            has_proofs/0,
            watch_definitions/0,
            check_proofs/0,
            check_proofs_if_changed/0,
            withdraw_proofs/0,
            recheck_named/1,            % +Predicates
            doubt_growing/2,            % +File, +Predicate
            unsettle_if_reloading/1,    % +File
            settle/1                    % +File
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../fast/describe').
:- use_module('../fast/generated').
:- use_module('../host/predicates').
:- use_module(registry).
:- use_module('../host/wrappers').

/** <module> A proof never outlives its ground

Each predicate that the analysis was told about has a stamp. When one changes, all proofs are
withdrawn, and entries are planned again as they are called. Stamps are compared at each directive
and at the end of a file, and after each built-in that can change a static predicate.
*/

:- set_prolog_flag(generate_debug_info, false).

%   stamped(?Name, ?Arity, ?Module, ?Stamp)
:- dynamic stamped/4, module_generation/2, is_watching/0.
:- volatile stamped/4, module_generation/2, is_watching/0.

:- public after/2, after_import/1, first_clause/2.

%!  depend_on(+Indicator) is det.
%
%   Call it before describing Module:Name/Arity, so that a change in between is seen.

depend_on(Module:Name/Arity) :-
    (   module_property(Module, class(system))
    ->  true
    ;   note_module(Module),
        definition_stamp(Module:Name/Arity, Stamp),
        assertz(stamped(Name, Arity, Module, Stamp)),
        (   Stamp = autoloaded(_)
        ->  await_first_clause(Module:Name/Arity)
        ;   true
        )
    ).

% Until it is called, an assert can give the name of a library predicate to the program.
await_first_clause(Indicator) :-
    prolog_unlisten(Indicator, first_clause),
    prolog_listen(Indicator, first_clause).

first_clause(_, Reference) :-
    (   blob(Reference, clause),
        '$get_clause_attribute'(Reference, predicate_indicator, Qualified),
        strip_module(user:Qualified, Module, Name/Arity),
        stamped(Name, Arity, Module, autoloaded(_))
    ->  withdraw_proofs
    ;   true
    ).

note_module(Module) :-
    (   module_generation(Module, _)
    ->  true
    ;   generation(Module, Generation),
        assertz(module_generation(Module, Generation))
    ).

generation(Module, Generation) :-
    (   module_property(Module, last_modified_generation(Known))
    ->  Generation = Known
    ;   Generation = none
    ).

%!  has_proofs is semidet.

has_proofs :-
    \+ \+ module_generation(_, _).

%!  check_proofs is det.
%!  check_proofs_if_changed is det.
%
%   Withdraws the proofs if a stamp has changed. The second is quick, but misses new imports.

check_proofs :-
    check_proofs(_:_/_).

check_proofs(Module:Name/Arity) :-
    (   stamped(Name, Arity, Module, Old),
        Old \== library,
        definition_stamp(Module:Name/Arity, New),
        New \=@= Old,
        \+ ( Old = autoloaded(From), New == from(From) )
    ->  withdraw_proofs
    ;   true
    ).

check_proofs_if_changed :-
    forall(changed_module(Module), check_proofs(Module:_/_)).

changed_module(Module) :-
    module_generation(Module, Old),
    generation(Module, New),
    New \== Old,
    assertz(module_generation(Module, New)),
    ignore(retract(module_generation(Module, Old))).

%!  withdraw_proofs is det.

withdraw_proofs :-
    sig_atomic(( retractall(stamped(_, _, _, _)),
                 retractall(module_generation(_, _)),
                 core_clear_routes,
                 retire_generated
               )).

is_stamped(Module:Head) :-
    functor(Head, Name, Arity),
    stamped(Name, Arity, Module, Stamp),
    Stamp \== library,
    !.

%!  doubt_growing(+File, +Predicate) is det.
%
%   File has given Predicate a clause. If that costs the proofs, the next clause does not.

doubt_growing(File, Module:Head) :-
    (   is_stamped(Module:Head),
        \+ unsettled(Head, Module, _),
        attribute(Module:Head, (dynamic), 0)
    ->  assertz(unsettled(Head, Module, File)),
        withdraw_proofs
    ;   true
    ).

%!  unsettle_if_reloading(+File) is det.
%
%   During a reload the loading thread sees other clauses than the rest, so no proof may rest on
%   either.

unsettle_if_reloading(File) :-
    (   '$source_file_property'(File, reloading, true),
        \+ unsettled(_, _, File)
    ->  file_predicates(File, Predicates),
        forall('$member'(Module:Head, Predicates), assertz(unsettled(Head, Module, File))),
        (   '$member'(Predicate, Predicates),
            is_stamped(Predicate)
        ->  withdraw_proofs
        ;   true
        )
    ;   true
    ).

%!  settle(+File) is det.
%
%   File has ended, so its predicates can be analysed again.

settle(File) :-
    retractall(unsettled(_, _, File)).

%!  watch_definitions is det.
%
%   The system has no event for most changes to a static predicate, so the built-ins that make one
%   get a wrapper.

watch_definitions :-
    is_watching,
    !.
watch_definitions :-
    with_mutex(safe_unify_validity,
               forall(watcher(Head, Wrapped, Body), wrap_built_in(Head, Wrapped, Body))),
    assertz(is_watching).

watcher(Head, Wrapped,
        ( context_module(Module), safe_unify_validity:after(Module:Wrapped, Changed) )) :-
    changes_definitions(Head, Changed).
watcher(Head, Wrapped,
        (   Name == safe_unify
        ->  Wrapped
        ;   context_module(Module),
            safe_unify_validity:after(Module:Wrapped, Changed)
        )) :-
    changes_wrappers(Head, Name, Changed).
watcher(Head, Wrapped,
        ( context_module(Module), safe_unify_validity:after_import(Module:Wrapped) )) :-
    changes_imports(Head).

changes_definitions(abolish(Indicator), Indicator).
changes_definitions(abolish(Name, Arity), Name/Arity).
changes_definitions(dynamic(Indicators, _), Indicators).
changes_definitions(import(Indicator), Indicator).
changes_definitions(meta_predicate(Heads), Heads).
changes_definitions(redefine_system_predicate(Head), Head).

changes_wrappers('$c_wrap_predicate'(Head, Name, _, _, _), Name, Head).
changes_wrappers(unwrap_predicate(Indicator, Name), Name, Indicator).

changes_imports(add_import_module(_, _, _)).
changes_imports(delete_import_module(_, _)).

after_import(Goal) :-
    call(Goal),
    check_proofs.

% A built-in that raises an error may have done part of its work.
after(Goal, Changed) :-
    call_cleanup(once(Goal), recheck_named(Changed)).

%!  recheck_named(+Predicates) is det.
%
%   The Predicates of a declaration have changed. That can also cost one its wrapper, or call for
%   another.

recheck_named(Predicates) :-
    forall(named(Predicates, Indicator), ( renew_sound(Indicator), check_proofs(_:Indicator) )).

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
