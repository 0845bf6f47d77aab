:- module(scratch_support,
          [ with_files/2,               % +Files, :Goal
            file_text/2,                % +File, -Text
            run_shell/4,                % +Command, -Status, -Output, -Errors
            mentions/2                  % +Text, +Part
          ]).
:- use_module(library(lists), [member/2]).
:- reexport(process_support, [project_path/2]).
:- use_module(library(readutil), [read_file_to_string/3]).

/** <module> Scratch directories and commands for tests
*/

:- meta_predicate with_files(+, 0).

%!  with_files(+Files, :Goal) is semidet.
%
%   Runs Goal once in a new directory that holds Files. Each is `Name-Text` or
%   `Name-saved(Text, OpenOptions)`.

with_files(Files, Goal) :-
    tmp_file(scratch, Directory),
    setup_call_cleanup(( make_directory(Directory), working_directory(Old, Directory) ),
                       ( forall(member(Name-Content, Files), save(Name, Content)), once(Goal) ),
                       ( working_directory(_, Old), remove_tree(Directory) )).

save(Name, Content) :-
    ( Content = saved(Text, Options) -> true ; Text = Content, Options = [encoding(utf8)] ),
    file_directory_name(Name, Directory),
    ( exists_directory(Directory) -> true ; make_directory(Directory) ),
    setup_call_cleanup(open(Name, write, Out, Options), write(Out, Text), close(Out)).

remove_tree(Path) :-
    (   exists_directory(Path), \+ read_link(Path, _, _)
    ->  directory_files(Path, Names),
        forall(( member(Name, Names), \+ memberchk(Name, ['.', '..']) ),
               ( atomic_list_concat([Path, Name], /, Inner), remove_tree(Inner) )),
        delete_directory(Path)
    ;   delete_file(Path)
    ).

%!  file_text(+File, -Text:string) is det.

file_text(File, Text) :-
    read_file_to_string(File, Text, [encoding(utf8)]).

%!  run_shell(+Command, -Status, -Output:string, -Errors:string) is det.
%
%   Runs Command with no input. In it, `safe_unify` is this project's and `swipl` this Prolog.

run_shell(Command, Status, Output, Errors) :-
    current_prolog_flag(executable, Prolog),
    project_path(bin, Bin),
    tmp_file(output, OutFile),
    tmp_file(errors, ErrFile),
    format(string(Script),
           "export SWIPL='~w' PATH='~w':\"$PATH\" LC_ALL=C.UTF-8; \c
            swipl() { \"$SWIPL\" -f none --no-packs \"$@\"; }; { ~w\n} </dev/null >'~w' 2>'~w'",
           [Prolog, Bin, Command, OutFile, ErrFile]),
    shell(Script, Exit),
    file_text(OutFile, Written),
    file_text(ErrFile, Complaints),
    delete_file(OutFile),
    delete_file(ErrFile),
    Status-Output-Errors = Exit-Written-Complaints.

%!  mentions(+Text, +Part) is semidet.

mentions(Text, Part) :-
    once(sub_string(Text, _, _, _, Part)).
