:- module(safe_unify_load,
          [ sound_unification/0,
            sound_unification/1,        % +Options
            load_sound/2                % :File, +Options
          ]).
:- use_module(options).
:- use_module(sound_files).
:- use_module(validity).
:- use_module(wrappers).
:- use_module(cyclic_warning).

/** <module> Load a file soundly

    :- use_module(library(safe_unify)).
    :- sound_unification.

    wrap(X, f(X)).

    ?- wrap(X, X).
    false.

The clauses are compiled as usual. Term expansion only watches them go by, so that each predicate
is sound as soon as it is complete.
*/

:- meta_predicate load_sound(:, +).

%   requested(?File, ?Options): load_sound/2 has loaded File, so make/0 must too.
:- dynamic requested/2.

%   inheriting(?Options): load_sound/2 is running, and is not inside a library.
:- thread_local inheriting/1.
:- volatile inheriting/1.

%!  sound_unification is det.
%!  sound_unification(+Options:list) is det.
%
%   As a directive: every predicate defined in the rest of this file gives the answers that it
%   would give under the flag `occurs_check=true`, from wherever it is called. Options:
%
%     - on_cycle(+Action)
%       `fail` (default), or `error` to raise `occurs_check(Var, Term)`.
%     - entry(+Head)
%       A call to plan for at load time. Each argument is `ground`, `fresh`, `linear` or `any`.
%     - audit(+Boolean)
%       Run the skipped checks anyway, and raise an error if one would have fired.

sound_unification :-
    sound_unification([]).

sound_unification(Options) :-
    must_be_sound_options(Options),
    (   prolog_load_context(source, File)
    ->  start_sound_file(File, Options),
        watch_loads,
        % A .qlf file has no other end that we could see.
        initialization(safe_unify_sound_files:finish_sound_file(File))
    ;   throw(error(context_error(nodirective, sound_unification(Options)),
                    context(_, 'use load_sound/2 to load a file soundly')))
    ).

%!  load_sound(:File, +Options:list) is det.
%
%   Loads File as if it began with sound_unification/1, and likewise the files that it loads,
%   except libraries. They stay sound when they are loaded again.

load_sound(Module:Specification, Options) :-
    must_be_sound_options(Options),
    source_path(Specification, File),
    watch_loads,
    findall(Loaded, source_file(Loaded), Before),
    request(File, Options),
    without_entries(Options, Inherited),
    setup_call_cleanup(asserta(inheriting(Inherited), Reference),
                       load_files(Module:File, [qcompile(never)]),
                       erase(Reference)),
    forall(( source_file(Other), \+ memberchk(Other, Before) ), adopt(Other, Inherited)).

source_path(Specification, File) :-
    (   absolute_file_name(Specification, File,
                           [extensions([pl, prolog, '']), access(read), file_errors(fail)]),
        exists_file(File)
    ->  true
    ;   throw(error(existence_error(source_sink, Specification),
                    context(load_sound/2, 'check the name, and that the file is readable')))
    ).

request(File, Options) :-
    retractall(requested(File, _)),
    assertz(requested(File, Options)).

without_entries(Options, Others) :-
    findall(Option, ( '$member'(Option, Options), Option \= entry(_) ), Others).

% A file that came from its .qlf file has passed through no expansion.
adopt(File, Options) :-
    (   ( requested(File, _) ; is_library_file(File) ; is_sound_file(File) )
    ->  true
    ;   request(File, Options),
        start_sound_file(File, Options),
        finish_sound_file(File)
    ).

is_library_file(File) :-
    (   current_prolog_flag(home, Directory)
    ;   absolute_file_name(library(.), Directory,
                           [file_type(directory), solutions(all), file_errors(fail)])
    ),
    atom_concat(Directory, /, Prefix),
    sub_atom(File, 0, _, _, Prefix),
    !.

% Succeeds only for a directive that must be rewritten.
observe(begin_of_file, _) =>
    prolog_load_context(source, File),
    begin_file(File),
    fail.
observe(end_of_file, _) =>
    fail.
observe((:- Goal), Expanded) =>
    directive(Goal, Expanded).
observe((?- Goal), Expanded) =>
    directive(Goal, Expanded).
observe(Clause, _) =>
    is_loading_sound_file(_),
    prolog_load_context(source, File),
    is_loading_sound_file(File),
    note_clause(File, Clause),
    warn_if_never_finite(Clause),
    fail.

begin_file(File) :-
    forget_unfinished(File),
    (   requested(File, Options)
    ->  start_sound_file(File, Options)
    ;   inheriting(Options),
        \+ is_library_file(File)
    ->  request(File, Options),
        start_sound_file(File, Options)
    ;   true
    ).

% This comes after every load of a source, also one that was cut short. A reload takes effect
% only here, and in SWI-Prolog 9.0 it strips all wrappers.
watch_loads :-
    wrapper_names(system:'$end_consult'(_), Names),
    memberchk(safe_unify, Names),
    !.
watch_loads :-
    wrap_built_in(safe_unify, '$end_consult'(File), Wrapped,
                  ( Wrapped, safe_unify_load:end_file(File) )).

end_file(File) :-
    (   is_loading_sound_file(File)
    ->  finish_sound_file(File)
    ;   release_file(File),
        restore_wrappers(File),
        (   source_file_property(File, module(Module)),
            module_property(Module, class(library))
        ->  check_proofs_if_changed
        ;   check_proofs
        )
    ).

% Until a reload is over, the stamps of its predicates do not show it.
doubt_reloaded(File) :-
    (   prolog_load_context(reloading, true),
        proofs_rest_on_file(File)
    ->  withdraw_proofs
    ;   true
    ).

directive(Goal, (:- Sound)) :-
    prolog_load_context(source, File),
    doubt_reloaded(File),
    (   is_loading_sound_file(File)
    ->  catch_up(File),
        check_proofs_if_changed,
        sound_directive(Goal, File, Sound),
        Sound \== Goal
    ;   check_proofs_if_changed,
        fail
    ).

sound_directive(set_prolog_flag(occurs_check, Value), _, Sound) =>
    Sound = safe_unify_sound_files:set_file_flag(Value).
sound_directive((First, Second), File, Sound), ground(First-Second) =>
    Sound = (SoundFirst, SoundSecond),
    sound_directive(First, File, SoundFirst),
    sound_directive(Second, File, SoundSecond).
sound_directive(initialization(Goal), File, Sound) =>
    Sound = initialization(SoundGoal),
    sound_directive(Goal, File, SoundGoal).
sound_directive(Goal, File, Sound), may_unify(Goal) =>
    file_mode(File, Mode),
    prolog_load_context(module, Module),
    Sound = safe_unify_runtime:with_flag(Mode, Module:Goal).
sound_directive(Goal, _, Sound) =>
    Sound = Goal.

% A declaration must stay as it is for other expansions, and a sound predicate needs no help.
may_unify(Goal) :-
    compound(Goal),
    \+ ground(Goal),
    compound_name_arity(Goal, Name, _),
    memberchk(Name, [',', ;, ->, *->, \+, =, \=, call, once, ignore, catch, forall, findall]).

:- public end_file/1.
:- initialization(watch_loads, restore_state).

:- multifile system:term_expansion/4.
:- dynamic system:term_expansion/4.

system:term_expansion(Term, _, Expanded, _) :-
    nonvar(Term),
    \+ current_prolog_flag(xref, true),
    observe(Term, Expanded).
