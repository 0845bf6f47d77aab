:- module(safe_unify_validity,
          [ depend_on/1,                % +Indicator
            watch_definitions/0,
            check_proofs/0,
            check_proofs_if_changed/0,
            withdraw_proofs/0,
            proofs_rest_on_file/1       % +File
          ]).
:- use_module(foreign).
:- use_module(describe).
:- use_module(generated).
:- use_module(names).
:- use_module(wrappers).

/** <module> A proof never outlives its ground

Each predicate that the analysis was told about has a stamp. When one changes, all proofs are
withdrawn, and entries are planned again as they are called. Stamps are compared at each directive
and at the end of a file, and after each built-in that can change a static predicate.
*/

:- set_prolog_flag(generate_debug_info, false).

:- dynamic stamped/2, module_generation/2, is_watching/0.
:- volatile stamped/2, module_generation/2, is_watching/0.

:- public after/2.

%!  depend_on(+Indicator) is det.
%
%   Call it before describing Module:Name/Arity, so that a change in between is seen.

depend_on(Module:Name/Arity) :-
    (   module_property(Module, class(system))
    ->  true
    ;   note_module(Module),
        definition_stamp(Module:Name/Arity, Stamp),
        assertz(stamped(Module:Name/Arity, Stamp))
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

%!  check_proofs is det.
%!  check_proofs_if_changed is det.
%
%   Withdraws the proofs if a stamp has changed. The second is quick, but misses new imports.

check_proofs :-
    (   stamped(Indicator, Old),
        definition_stamp(Indicator, New),
        New \=@= Old,
        Old \== library
    ->  withdraw_proofs
    ;   true
    ).

check_proofs_if_changed :-
    findall(Module, changed_module(Module), Modules),
    (   Modules == []
    ->  true
    ;   check_proofs
    ).

changed_module(Module) :-
    clause(module_generation(Module, Old), true, Reference),
    generation(Module, New),
    New \== Old,
    assertz(module_generation(Module, New)),
    catch(erase(Reference), error(existence_error(_, _), _), true).

%!  withdraw_proofs is det.

withdraw_proofs :-
    sig_atomic(( retractall(stamped(_, _)),
                 retractall(module_generation(_, _)),
                 core_clear_routes,
                 retire_generated
               )).

%!  proofs_rest_on_file(+File) is semidet.
%
%   The analysis has been told about a predicate of File.

proofs_rest_on_file(File) :-
    \+ \+ stamped(_, _),
    source_file(Module:Head, File),
    functor(Head, Name, Arity),
    stamped(Module:Name/Arity, _),
    !.

%!  watch_definitions is det.
%
%   The system has no event for a change to a static predicate, so the built-ins that make one
%   get a wrapper.

watch_definitions :-
    is_watching,
    !.
watch_definitions :-
    forall(changes_definitions(Head),
           wrap_built_in(safe_unify, Head, Wrapped,
                         ( context_module(Module),
                           safe_unify_validity:after(Module:Wrapped, Head)
                         ))),
    assertz(is_watching).

changes_definitions('$qlf_load'(_, _)).
changes_definitions(unload_file(_)).
changes_definitions(abolish(_)).
changes_definitions(abolish(_, _)).
changes_definitions(dynamic(_)).
changes_definitions(import(_)).
changes_definitions(redefine_system_predicate(_)).
changes_definitions('$c_wrap_predicate'(_, _, _, _, _)).

after(Goal, Change) :-
    (   is_harmless(Change)
    ->  call(Goal)
    ;   call_cleanup(once(Goal), check_proofs)
    ).

is_harmless('$c_wrap_predicate'(_, Name, _, _, _)) :-
    Name == safe_unify.
is_harmless(abolish(Indicator)) :-
    original_indicator(Indicator, _).
is_harmless(Change) :-
    is_declaration(Change),
    source_location(_, _).

% In a file that is being loaded, the end of the load will check.
is_declaration(dynamic(_)).
is_declaration(import(_)).
is_declaration('$c_wrap_predicate'(_, _, _, _, _)).
