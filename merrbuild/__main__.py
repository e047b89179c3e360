from merrbuild.commands.main import main

main()
