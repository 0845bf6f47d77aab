:- module(safe_unify_load,
          [ sound_unification/0,
            sound_unification/1,        % +Options
            load_sound/1,               % :Files
            load_sound/2                % :Files, +Options
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/libraries').
:- use_module('../host/lists').
:- use_module('../host/loader').
:- use_module('../host/predicates').
:- use_module('../host/thread_locals').
:- use_module('../host/unchecked_builtins').
:- use_module('../host/wrappers').
:- use_module(changes).
:- use_module(copies).
:- use_module(covered_files).
:- use_module(cyclic_warning).
:- use_module(delays).
:- use_module(depth_limits).
:- use_module(directives).
:- use_module(handlers).
:- use_module(options).
:- use_module(runtime).
:- use_module(sound_files).
:- use_module(updates).

/** <module> Load a file soundly

    :- use_module(library(safe_unify)).
    :- sound_unification.

    wrap(X, f(X)).

    ?- wrap(X, X).
    false.

The clauses are compiled as usual. This module watches the loader, so that each predicate is sound
from its first clause on, however the load ends. It must never load a file as sound that is not.
*/

:- meta_predicate load_sound(:), load_sound(:, +).

%!  after_load is nondet.
%
%   A hook, of which all clauses run after each file, once one has been sound.

:- multifile after_load/0.

%!  threads_ahead is nondet.
%
%   A hook, of which all clauses run when a goal of the program is compiled that starts a thread.

:- multifile threads_ahead/0.

%   requested(?File, ?Options): load_sound/2 has loaded File, so make/0 must too.
:- dynamic requested/2.

%   inheriting(?File, ?Options): File is being loaded for load_sound/2, at once or again.
:- thread_local inheriting/2.
:- volatile inheriting/2.

%   covered_pack(?Directory, ?Options): the files of this pack are sound, whenever they are loaded.
:- dynamic covered_pack/2.

:- dynamic is_watching_loads/0, has_guard/0.
:- volatile is_watching_loads/0, has_guard/0.

:- public begin_file/1, commit/2, end_file/1, load_compiled/1, needs_source/1, declared/2,
          unloaded/1, is_observed/1, add_clause/3, condition/1.

%!  sound_unification is det.
%!  sound_unification(+Options:list) is det.
%
%   As a directive: every predicate defined in the rest of this file gives the answers that it
%   would give under the flag `occurs_check=true`, from wherever it is called. Options:
%
%     - on_cycle(+Action)
%       `fail` (default), `error` to raise `occurs_check(Var, Term)`, or `warn` to fail and report
%       each place where a check fires, once.
%     - scope(+Scope)
%       `file` (default), or `global` to turn the flag on for this thread and those that it creates.
%     - entry(+Head)
%       A call to plan for at load time. Each argument is `ground`, `fresh`, `linear` or `any`.
%     - audit(+Boolean)
%       Run the skipped checks anyway, and raise an error if one would have fired.

sound_unification :-
    sound_unification([]).

sound_unification(Options) :-
    (   source_being_loaded(File)
    ->  watch_loads,
        watch_this_load(File),
        % A mistake in the options must not leave the file unsound.
        start_sound_file(File, []),
        % The .qlf file that loads this pack ends where no wrapper sees it.
        initialization(safe_unify_sound_files:finish_sound_file(File)),
        call_cleanup(( must_be_sound_options(Options), start_sound_file(File, Options) ),
                     prepare_scope(File))
    ;   must_be_sound_options(Options),
        throw(error(context_error(nodirective, sound_unification(Options)),
                    context(_, 'use load_sound/2 to load a file soundly, with scope(global) to make the prompt sound too')))
    ).

%!  load_sound(:Files) is det.
%!  load_sound(:Files, +Options:list) is det.
%
%   Loads a file, or each of a list, as if it began with sound_unification/1, and likewise the files
%   that it loads, except libraries. A file of a pack brings the other files of that pack with it.
%   They stay sound when they are loaded again, until unload_file/1.

load_sound(Files) :-
    load_sound(Files, []).

load_sound(Qualified, Options) :-
    must_be_sound_options(Options),
    findall(File, named_file(Qualified, File), Files),
    watch_loads,
    watch_step(request),
    inherited_options(Options, Inherited),
    deferring_global_scope(forall(member(File, Files), load_one(File, Files, Options, Inherited))).

inherited_options(Options, Inherited) :-
    findall(Option, ( member(Option, Options), Option \= entry(_) ), Inherited).

named_file(Qualified, File) :-
    strip_module(Qualified, Module, Specification),
    (   is_list(Specification)
    ->  member(One, Specification),
        named_file(Module:One, File)
    ;   source_path(Specification, Path),
        File = Module:Path
    ).

% An entry is looked for in the last of the files, and plans nothing that others define.
load_one(Module:File, Files, Options, Inherited) :-
    (   append(_, [Module:File], Files)
    ->  request(File, Options)
    ;   request(File, Inherited)
    ),
    (   pack_of(File, Pack)
    ->  retractall(covered_pack(Pack, _)),
        assertz(covered_pack(Pack, Inherited)),
        forall(( source_file(Other), Other \== File, is_in_pack(Other, Pack) ), adopt(Other, Inherited))
    ;   true
    ),
    setup_call_cleanup(asserta(inheriting(File, Inherited)),
                       load_files(Module:File, []),
                       retractall(inheriting(File, _))),
    must_be_sound(File),
    adopt_loaded_by([File], [File], Inherited).

% A .qlf file is known by the name of its source.
must_be_sound(File) :-
    (   ( is_sound_file(File) ; is_loading_sound_file(File) ; file_name_extension(_, qlf, File) )
    ->  true
    ;   throw(error(safe_unify_host(load_files/2), _))
    ).

% use_module/1 passes over a file that was loaded before.
adopt_loaded_by([], _, _).
adopt_loaded_by([Parent|Parents], Seen, Options) :-
    findall(File,
            ( file_loads(Parent, File), \+ memberchk(File, Seen), \+ is_library_file(File) ),
            Found),
    sort(Found, Files),
    forall(member(File, Files), adopt(File, Options)),
    append(Files, Parents, Next),
    append(Files, Seen, Known),
    adopt_loaded_by(Next, Known, Options).

adopt(File, Options) :-
    (   needs_options(File, Options)
    ->  request(File, Options),
        adopt_sound_file(File, Options),
        prepare_scope(File)
    ;   true
    ).

needs_options(File, Options) :-
    \+ is_loading_sound_file(File),
    (   requested(File, Earlier)
    ->  Earlier \== Options
    ;   \+ is_sound_file(File)
    ).

source_path(Specification, File) :-
    (   absolute_file_name(Specification, File,
                           [ extensions([pl, prolog, '', qlf]), access(read), file_errors(fail),
                             solutions(all)
                           ]),
        exists_file(File)
    ->  true
    ;   throw(error(existence_error(source_sink, Specification),
                    context(load_sound/2, 'check the name, and that the file is readable')))
    ).

request(File, Options) :-
    retractall(requested(File, _)),
    assertz(requested(File, Options)).

wanted_options(File, Options) :-
    (   inheriting(Top, Inherited)
    ->  true
    ;   Top = File
    ),
    (   Top \== File,
        \+ is_library_file(File)
    ->  Options = Inherited
    ;   requested(File, Options)
    ->  true
    ;   covered_pack(Pack, Options),
        is_in_pack(File, Pack)
    ->  true
    ).

watch_loads :-
    is_watching_loads,
    !.
watch_loads :-
    with_mutex(safe_unify_load,
               (   is_watching_loads
               ->  true
               ;   watch_loader(safe_unify_load, load),
                   watch_definitions,
                   check_built_ins,
                   guard_depth_limits,
                   watch_monotonic_tables,
                   assertz(is_watching_loads),
                   forall(after_load, true),
                   forall(core_problem(Problem), print_message(informational, safe_unify(no_core(Problem))))
               )).

watch_step(Occasion) :-
    with_mutex(safe_unify_load, watch_loader(safe_unify_load, Occasion)).

watch_this_load(File) :-
    forall(is_making_qlf, watch_step(qcompile)),
    (   is_reloading(File)
    ->  watch_step(reload),
        unsettle_if_reloading(File),
        % A reload would forget that a predicate behind a wrapper is thread-local.
        forall(unsettled(Head, Module, File), unwrap_thread_local(Module:Head))
    ;   true
    ).

% Only a guard has callers with the flag off.
prepare_scope(File) :-
    expect_guards,
    (   \+ has_guard,
        sound_source(File, Options),
        ( memberchk(scope(file), Options), \+ is_scope_deferred(File) ; memberchk(on_cycle(warn), Options) )
    ->  assertz(has_guard),
        guard_delayed_goals
    ;   true
    ).

after_load :-
    adapt_chr(is_loading_sound_file).
after_load :-
    check_table_readers.
after_load :-
    has_guard,
    guard_delayed_goals.
after_load :-
    watch_handlers.

is_observed(File) :-
    is_loading_sound_file(File).

add_clause(File, Clause, Add) :-
    add_sound_clause(File, Clause, Add).

condition(Goal) :-
    (   sound_source_being_loaded(File),
        file_settings(File, settings(Mode, _, _))
    ->  with_flag(Mode, Goal)
    ;   call(Goal)
    ).

% A .qlf file does not depend on how this process was asked to load its source.
begin_file(File) :-
    watch_this_load(File),
    (   is_making_qlf
    ->  true
    ;   start_if_wanted(File)
    ).

start_if_wanted(File) :-
    (   wanted_options(File, Options)
    ->  request(File, Options),
        (   inheriting(_, _)
        ->  true
        ;   inherited_options(Options, Inherited),
            asserta(inheriting(File, Inherited))
        ),
        start_sound_file(File, Options),
        prepare_scope(File)
    ;   true
    ).

% A reload takes effect here.
commit(File, Commit) :-
    (   is_reloading(File)
    ->  findall(Predicate, has_clauses_again(File, Predicate), Predicates),
        keeping_wrappers(Predicates, Commit)
    ;   call(Commit)
    ).

% This comes after every load of a source, also one that was cut short.
end_file(File) :-
    retractall(inheriting(File, _)),
    (   is_loading_sound_file(File)
    ->  finish_sound_file(File)
    ;   finish_plain_file(File)
    ),
    forall(after_load, true).

% The directives of a .qlf file would run before its predicates are sound.
needs_source(File) :-
    \+ file_name_extension(_, qlf, File),
    wanted_options(File, _),
    access_file(File, read).

load_compiled(Goal) :-
    findall(File-Count, loaded(File, Count), Before),
    call_cleanup(once(Goal),
                 forall(( loaded(File, Count), \+ memberchk(File-Count, Before) ),
                        end_compiled(File))).

loaded(File, Count) :-
    source_file(File),
    load_count(File, Count).

% A file with the directive may have had its end before its reload took effect.
end_compiled(File) :-
    (   is_loading_sound_file(File)
    ->  finish_sound_file(File)
    ;   has_ended(File)
    ->  renew_sound_file(File)
    ;   wanted_options(File, Options)
    ->  request(File, Options),
        adopt_sound_file(File, Options),
        prepare_scope(File)
    ;   end_file(File)
    ).

declared(Indicator, Attribute) :-
    (   Attribute == (thread_local)
    ->  note_thread_local(Indicator)
    ;   memberchk(Attribute, [dynamic, det, transparent, multifile, incremental])
    ->  recheck_named(Indicator)
    ;   true
    ).

unloaded(File) :-
    retractall(requested(File, _)),
    finish_plain_file(File),
    check_stamps([_:_]).

% A saved state holds no wrapper.
restore :-
    (   is_sound_file(_)
    ->  watch_loads,
        forall(once(requested(_, _)), watch_step(request)),
        forall(sound_source(File, _), prepare_scope(File))
    ;   true
    ).

:- initialization(restore, restore_state).

is_directive((:- Goal), Goal).
is_directive((?- Goal), Goal).

% Succeeds only for a directive that must be rewritten.
expand(Term, Expanded) :-
    (   is_directive(Term, Goal)
    ->  check_changed_modules,
        sound_source_being_loaded(File),
        sound_directive(File, Goal, Rewritten),
        % A library that expands this directive must get it as it was written.
        (   system:term_expansion(Term, Other)
        ->  Expanded = Other
        ;   Expanded = Rewritten
        )
    ;   Term == end_of_file
    ->  sound_source_being_loaded(File),
        record_catch_up(File),
        fail
    ;   ( is_rule(Term) -> true ; Term = (_ --> _) ),
        sound_source_being_loaded(_),
        warn_if_never_finite(Term),
        fail
    ).

sound_source_being_loaded(File) :-
    is_loading_sound_file(_),
    prolog_load_context(source, File),
    is_loading_sound_file(File),
    \+ current_prolog_flag(xref, true).

starts_thread(Goal) :-
    compound(Goal),
    compound_name_arity(Goal, Name, _),
    thread_starter(Name).

thread_starter(thread_create).
thread_starter(thread_create_in_pool).
thread_starter(engine_create).
thread_starter(concurrent).
thread_starter(concurrent_and).
thread_starter(concurrent_forall).
thread_starter(concurrent_maplist).
thread_starter(first_solution).
thread_starter(http_server).

:- multifile system:term_expansion/4, system:goal_expansion/2, prolog:message//1.
:- dynamic system:term_expansion/4, system:goal_expansion/2.

system:term_expansion(Term, _, Expanded, _) :-
    is_watching_loads,
    nonvar(Term),
    expand(Term, Expanded).

system:goal_expansion(prolog_frame_attribute(_, Attribute, Goal), _) :-
    Attribute == parent_goal,
    sound_source_being_loaded(_),
    prolog_load_context(module, Module),
    note_sought(Module, Goal),
    fail.

system:goal_expansion(Goal, _) :-
    starts_thread(Goal),
    prolog_load_context(module, Module),
    module_property(Module, class(user)),
    expect_threads,
    forall(threads_ahead, true),
    fail.

system:goal_expansion(Goal, _) :-
    stores_term(Goal, Kind),
    (   sound_source_being_loaded(_)
    ->  add_to_qlf(safe_unify_updates:expect_updates(Kind))
    ;   prolog_load_context(module, Module),
        module_property(Module, class(user)),
        \+ ( source_location(File, _), is_library_file(File) )
    ),
    expect_updates(Kind),
    fail.

prolog:message(safe_unify(no_core(Problem))) -->
    prolog:error_message(safe_unify_core(Problem)),
    [ nl, 'Until then, sound files run at the speed of the flag.' ].
