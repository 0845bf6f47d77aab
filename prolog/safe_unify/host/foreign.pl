:- module(safe_unify_foreign,
          [ has_core/0,
            must_have_core/0,
            core_problem/1              % -Problem
          ]).
:- set_module(base(system)).
% Without autoloading, the libraries of 9.2 load only in this order.
:- forall(current_prolog_flag(autoload, false), use_module(library(listing), [])).
:- use_module(apropos, []).
:- use_module(lists).
:- autoload(library(shlib), [load_foreign_library/1, unload_foreign_library/1]).

/** <module> Load the Rust core

Exports every predicate that the core registers; src/boundary/ documents them.
A library built for another version of SWI-Prolog would give wrong answers, and so might another
build than a saved state was made with. So it is asked for both first, and runs nothing else unless
they fit. Loading this module must never fail for want of the core, as sound files do without it.
*/

%!  core_problem(-Problem) is semidet.
%
%   Why the core is not loaded.

:- dynamic core_problem/1.
:- volatile core_problem/1.

%!  has_core is semidet.

has_core :-
    \+ core_problem(_).

%!  must_have_core is det.
%
%   @error safe_unify_core(Problem), whose message gives the remedy.

must_have_core :-
    (   core_problem(Problem)
    ->  throw(error(safe_unify_core(Problem), _))
    ;   true
    ).

% The library beside these files matches them, so it goes before any other.
:- module_property(safe_unify_foreign, file(Here)),
   current_prolog_flag(arch, Arch),
   atom_concat('../../../lib/', Arch, Relative),
   absolute_file_name(Relative, Directory, [relative_to(Here)]),
   ignore(retract(user:file_search_path(foreign, Directory))),
   asserta(user:file_search_path(foreign, Directory)).

% The first build that this program has met, or `none`. A saved state keeps it.
:- dynamic first_build/1.

load_core :-
    retractall(core_problem(_)),
    catch(open_core, error(safe_unify_core(Problem), _), do_without(Problem)).

% The modules that load without the core name these, and make/0 would warn of them.
do_without(Problem) :-
    assertz(core_problem(Problem)),
    forall(( member(Indicator, [core_be_careful/1, core_is_linear/1, core_modings/3, core_paper/3,
                                core_forget/1, core_plan/3, core_system_thread/1]),
             \+ current_predicate(Indicator)
           ),
           ( dynamic(Indicator), export(Indicator) )).

ask_library(Name, Arguments) :-
    Goal =.. [Name|Arguments],
    call(Goal).

open_core :-
    \+ current_prolog_flag(open_shared_object, true),
    !,
    throw(error(safe_unify_core(no_foreign_libraries), _)).
open_core :-
    Library = foreign(safe_unify),
    catch(load_foreign_library(Library),
          error(Formal, Context),
          unloadable(Library, error(Formal, Context))),
    (   misfit(Problem)
    ->  unload_foreign_library(Library),
        throw(error(safe_unify_core(Problem), _))
    ;   ask_library(register_predicates, []),
        forall(core_predicate(Indicator), export(Indicator))
    ).

misfit(Problem) :-
    (   current_predicate(built_for/3)
    ->  ask_library(built_for, [Shim, Bindings, Build]),
        current_prolog_flag(version, Running),
        (   Shim \== Running
        ->  Problem = version_mismatch(Shim, Running)
        ;   Bindings \== Running
        ->  Problem = version_mismatch(Bindings, Running)
        ;   first_build(First)
        ->  First \== Build,
            Problem = saved_with_another_build
        ;   assertz(first_build(Build)),
            fail
        )
    ;   Problem = earlier_release
    ).

remember_absence :-
    (   first_build(_)
    ->  true
    ;   assertz(first_build(none))
    ).

unloadable(Library, Cause) :-
    findall(Extension, current_prolog_flag(shared_object_extension, Extension), Extensions),
    (   absolute_file_name(Library, File,
                           [extensions(Extensions), access(exist), file_errors(fail)])
    ->  throw(error(safe_unify_core(unloadable(File, Cause)), _))
    ;   once(absolute_file_name(Library, File, [extensions(Extensions)])),
        throw(error(safe_unify_core(missing(File)), _))
    ).

core_predicate(Name/Arity) :-
    current_predicate(Name, safe_unify_foreign:Head),
    predicate_property(Head, foreign),
    \+ predicate_property(Head, imported_from(_)),
    functor(Head, Name, Arity),
    \+ memberchk(Name, [built_for, register_predicates]).

:- multifile prolog:error_message//1.

prolog:error_message(safe_unify_core(Problem)) -->
    [ 'safe_unify: ' ], problem(Problem), [ nl ], remedy(Problem).

remedy(no_foreign_libraries) -->
    !,
    [ 'Only sound files and safe_unify/2 work without it.' ].
remedy(saved_with_another_build) -->
    !,
    [ 'Save the state again. With foreign(save) it carries its own copy of the library.' ].
remedy(_) -->
    [ 'Build it for this SWI-Prolog: run pack_rebuild(safe_unify), or `make` in the checkout.' ].

problem(no_foreign_libraries) -->
    [ 'this SWI-Prolog cannot load the foreign library.' ].
problem(saved_with_another_build) -->
    [ 'this state was saved with another build of the foreign library.' ].
problem(earlier_release) -->
    [ 'the foreign library belongs to an earlier release of the pack.' ].
problem(missing(File)) -->
    [ 'the foreign library ~w is missing.'-[File] ].
problem(unloadable(File, Cause)) -->
    [ 'the foreign library ~w is damaged, or was built for another SWI-Prolog:'-[File], nl ],
    prolog:translate_message(Cause).
problem(version_mismatch(Built, Running)) -->
    [ 'the foreign library was built for SWI-Prolog ' ], version(Built),
    [ ', but this is ' ], version(Running), [ '.' ].

version(Number) -->
    { Major is Number // 10000, Minor is Number // 100 mod 100, Patch is Number mod 100 },
    [ '~d.~d.~d'-[Major, Minor, Patch] ].

% `now` also runs the goal when a saved state starts.
:- initialization(load_core, now).
:- initialization(remember_absence, prepare_state).
