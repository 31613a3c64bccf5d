import { chosen, testPlanted } from './plant';

testPlanted('lib/sbitmap.c', await chosen('lib/sbitmap.c', 10));
