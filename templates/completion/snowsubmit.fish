# Tab completion for snowsubmit. It asks the program each time, so it stays current.
function __snowsubmit_complete
    set -l current (commandline -ct)
    set -l typed (commandline -opc)[2..] ">$current"
    for answer in (SNOWSUBMIT_COMPLETE=(string join \n -- $typed | string collect) snowsubmit completion fish 2>/dev/null)
        if test "$answer" = :files
            # A command that fish does not know gets file names.
            complete -C "__snowsubmit_no_such_command $current"
        else
            printf '%s\n' $answer
        end
    end
end
complete -c snowsubmit -f -a '(__snowsubmit_complete)'
