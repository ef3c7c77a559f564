from searoom.cli.main import main

main()
