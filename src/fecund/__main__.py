from fecund.cli import main

raise SystemExit(main())
