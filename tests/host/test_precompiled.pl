:- module(test_precompiled, []).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(readutil)).
:- use_module('../support/install_support').
:- use_module('../support/process_support').

/** <module> The .qlf files that `make` writes, and apropos/1

Each test adds a module to a copy of the pack. It tells which edition of it runs, and whether that
was precompiled.
*/

:- meta_predicate with_probe(-, 0).

with_probe(User, Goal) :-
    with_user(New,
        (   without_compilers(New, User),
            write_probe(User, old),
            run_as(User, make, []),
            Goal
        )).

probe_file(User, File) :-
    user_path(User, source/'prolog/safe_unify/probe.pl', File).

write_probe(User, Edition) :-
    probe_file(User, File),
    format(string(Text),
           ":- module(probe, [probe/0]).~n\c
            :- if(compiling).~nform(qlf).~n:- else.~nform(source).~n:- endif.~n\c
            probe :- form(Form), print(~q-Form).~n", [Edition]),
    write_file(File, Text).

image_file(User, Name, File) :-
    current_prolog_flag(arch, Arch),
    user_path(User, source/lib/Arch/qlf/Name, File).

% Output has all that is printed, so that no warning goes unseen.
output(User, Goals, Output) :-
    findall(Argument, ( member(Goal, Goals), member(Argument, ['-g', Goal]) ), Arguments),
    run_as(User, swipl, [ '-p', 'library=prolog', '-t', halt,
                          '-g', 'use_module(library(safe_unify))' | Arguments ], _, Output).

prints(User, Goals, Expected) :-
    output(User, Goals, Output),
    assertion(Output == Expected).

probe_says(User, Expected) :-
    prints(User, ['use_module(library(safe_unify/probe))', probe], Expected).

listing_of_files(User, Files) :-
    user_path(User, source, Source),
    findall(File-Time,
            ( directory_member(Source, File, [recursive(true)]), time_file(File, Time) ),
            Files).

:- begin_tests(precompiled).

test(every_module_is_precompiled_and_the_pack_may_move) :-
    with_probe(User,
        (   probe_says(User, "old-qlf"),
            image_file(User, index, Index),
            read_file_to_terms(Index, [index(_, Entries)], []),
            assertion(\+ memberchk(entry(_, _, none), Entries)),
            maplist(user_path(User), [source, top/moved], [Source, Moved]),
            rename_file(Source, Moved),
            in_folder(User, top/moved, There),
            probe_says(There, "old-qlf"),
            prints(There, [ 'use_module(library(safe_unify/probe))',
                            'forall((source_file(F), sub_atom(F, _, _, _, safe_unify), \c
                                     \\+ exists_file(F)), print(F))' ], "")
        )).
test(an_edit_takes_effect_whatever_its_time) :-
    with_probe(User,
        (   write_probe(User, new),
            probe_file(User, File),
            set_time_file(File, _, [modified(1000000000)]),
            listing_of_files(User, Before),
            probe_says(User, "new-source"),
            listing_of_files(User, After),
            assertion(After == Before),
            run_as(User, make, []),
            probe_says(User, "new-qlf"),
            user_path(User, source/'prolog/safe_unify.pl', Other),
            set_time_file(Other, _, [modified(1000000000)]),
            probe_says(User, "new-source")
        )).
test(an_edit_takes_effect_in_a_running_prolog) :-
    with_probe(User,
        (   Load = 'use_module(library(safe_unify/probe))',
            Edit = 'F = \'prolog/safe_unify/probe.pl\', time_file(F, T), Later is T + 10, \c
                    set_time_file(F, _, [modified(Later)])',
            Reload = 'load_files(library(safe_unify/probe), [if(changed)])',
            prints(User, [Load, probe, Reload, probe, Edit, Reload, probe],
                   "old-qlfold-qlfold-source"),
            run_as(User, make, []),
            prints(User, [Edit, Load, probe], "old-source")
        )).
test(a_bundled_module_is_made_again_in_its_own_place) :-
    with_probe(User,
        prints(User, [ 'module_property(safe_unify_terms, file(F)), time_file(F, T), Later is T + 10, \c
                        set_time_file(F, _, [modified(Later)]), source_file_property(F, load_count(Old)), \c
                        set_prolog_flag(verbose, silent), make, \c
                        source_file_property(F, load_count(New)), Loads is New - Old, print(Loads)',
                       'forall(current_predicate(user:is_linear/1), print(imported))' ], "1")).
test(damaged_or_foreign_files_are_not_used) :-
    with_probe(User,
        (   image_file(User, 'prolog/safe_unify/probe.qlf', Image),
            write_file(Image, "SWI-Prolog .qlf file\n"),
            probe_says(User, "old-source"),
            run_as(User, make, []),
            probe_says(User, "old-qlf"),
            image_file(User, index, Index),
            read_file_to_terms(Index, [index(host(_, Compiled), Entries)], []),
            format(string(Foreign), "~k.~n", [index(host(80403, Compiled), Entries)]),
            forall(member(Text, [Foreign, "index(", ""]),
                   ( write_file(Index, Text), probe_says(User, "old-source") ))
        )).
test(threads_may_load_one_module_at_once, condition(current_prolog_flag(threads, true))) :-
    with_probe(User,
        prints(User, [ 'findall(T, (between(1, 8, N), atom_concat(m, N, M), \c
                                    thread_create((M:use_module(library(safe_unify/probe)), \c
                                        with_output_to(string("old-qlf"), M:probe)), T)), \c
                                Ts), maplist(thread_join, Ts), print(all)' ], "all")).
test(apropos_finds_the_pack_and_still_asks_the_manual,
     condition(exists_source(library(porter_stem)))) :-
    with_user(User,
        (   output(User, ['apropos(nsto)'], ByName),
            assertion(sub_string(ByName, _, _, _, "safe_unify:wnsto/2")),
            prints(User, [ 'use_module(library(help), [])',
                           'assertz(prolog_manual_index:man_index(a/1, "A.", file, manual, 0))',
                           'forall(prolog_help:man_object_property(a/1, summary(S)), print(S))' ],
                   "\"A.\""),
            output(User, ['apropos(sound)'], Sound),
            assertion(sub_string(Sound, _, _, _, "safe_unify:load_sound/2")),
            assertion(\+ sub_string(Sound, _, _, _, "See library(safe_unify)"))
        )).

:- end_tests(precompiled).
