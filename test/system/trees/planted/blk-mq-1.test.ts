import { chosen, testPlanted } from './plant';

testPlanted('block/blk-mq.c', (await chosen('block/blk-mq.c', 20)).slice(0, 10));
